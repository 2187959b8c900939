import { printable } from '../../common/text.js';
import { describePanelStatus } from '../../model/panel-status.js';
import { PROTOCOL_NAMES, type SourceStatus, type Status } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import { wireDescription } from '../../diagnosis/patch-summary.js';
import type { BridgeClient } from '../bridge-client.js';
import { clip, terminalPicture, type TerminalSpace } from './terminal.js';

const STATUS_EVERY_MS = 500;
const MOST_WARNINGS = 2;
const MOST_PANEL_LINES = 7;

function describeSource({ name, protocol, address, origin, rate }: SourceStatus): string {
  if (origin === 'demo') return `demo at ${Math.round(rate)} fps`;
  const who = [origin === 'playback' ? 'recording of' : '', name, `${PROTOCOL_NAMES[protocol]} ${address}`]
    .filter(Boolean)
    .join(' ');
  return `${printable(who)} at ${Math.round(rate)} fps`;
}

function panelLines(outputs: Status['outputs']): string[] {
  const lines = outputs.flatMap(({ panel, addresses }) =>
    panel ? `Panel ${addresses[0]!}: ${describePanelStatus(panel)}` : [],
  );
  if (lines.length <= MOST_PANEL_LINES) return lines;
  return [...lines.slice(0, MOST_PANEL_LINES - 1), `The page shows all ${lines.length} panels.`];
}

function statusLines(wall: Wall, { sources, outputs, pattern, master, idle, playing, warnings }: Status): string[] {
  const shown = sources.filter(({ active }) => active);
  const standby = sources.length > shown.length ? ` (+${sources.length - shown.length} standing by)` : '';
  const clip = playing ? [playing.clip === null ? "a program's picture" : `clip "${playing.clip}"`] : [];
  const from = pattern
    ? `test pattern "${pattern.name}"`
    : [...shown.map(describeSource), ...clip].join(' + ') || (idle ? 'idle picture' : 'no console');
  const dimmed = master?.blackout ? ', blackout' : master && master.level < 255 ? `, master at ${master.level}` : '';
  const to =
    outputs.map(({ target, state }) => (state === 'up' ? target : `${target} (${state})`)).join(', ') ||
    'no output (see --out)';
  const hint = shown.some(({ origin }) => origin === 'demo')
    ? [`A console takes over on ${wireDescription(wall)}.`]
    : [];
  const count = (index: number): string =>
    warnings.length > MOST_WARNINGS ? `${index + 1} of ${warnings.length}: ` : '';
  return [
    `${from}${standby}${dimmed} -> ${to}`,
    ...hint,
    ...warnings
      .slice(0, MOST_WARNINGS)
      .map(({ message }, index) => `\x1b[33m${count(index)}${printable(message)}\x1b[0m`),
    ...panelLines(outputs),
  ];
}

/** Gives the function that draws the wall in `space`, and under it what drives it and what is wrong. */
export function terminalView(bridge: BridgeClient): (space: TerminalSpace) => Promise<string[]> {
  let status = { lines: [] as string[], atMs: -Infinity };
  return async (space) => {
    const { wall, picture } = await bridge.view();
    if (performance.now() - status.atMs >= STATUS_EVERY_MS)
      status = { lines: statusLines(wall, await bridge.status()), atMs: performance.now() };
    return [...terminalPicture(picture, space), ...status.lines.map((line) => clip(line, space.columns))];
  };
}
