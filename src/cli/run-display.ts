import type { Bridge } from '../run/live/bridge.js';
import { wireDescription } from '../pipeline/engine/patch-summary.js';
import type { Notify } from '../common/notice.js';
import { printable } from '../common/text.js';
import { PROTOCOL_NAMES, type SourceStatus, type Status } from '../model/status.js';
import { terminalPicture, TerminalScreen } from '../monitor/terminal.js';

export type LogFormat = 'text' | 'json';

/** Log lines that nobody is reading are dropped past this, so that they cannot fill memory. */
const MAX_UNREAD_BYTES = 1024 * 1024;
const FRAME_MS = 66;
const STATUS_MS = 500;
/** The most of the bridge's time that drawing may take. */
const DRAWING_SHARE = 0.05;

function describeSource({ name, protocol, address, origin, rate }: SourceStatus): string {
  if (origin === 'demo') return `demo at ${Math.round(rate)} fps`;
  const who = [origin === 'playback' ? 'recording of' : '', name, `${PROTOCOL_NAMES[protocol]} ${address}`]
    .filter(Boolean)
    .join(' ');
  return `${printable(who)} at ${Math.round(rate)} fps`;
}

function statusLines(bridge: Bridge, { sources, outputs, pattern, warnings }: Status): string[] {
  const shown = sources.filter(({ active }) => active);
  const standby = sources.length > shown.length ? ` (+${sources.length - shown.length} standing by)` : '';
  const from = pattern ? `test pattern "${pattern.name}"` : shown.map(describeSource).join(' + ') || 'no console';
  const to =
    outputs.map(({ target, state }) => (state === 'up' ? target : `${target} (${state})`)).join(', ') ||
    'no output (see --out)';
  const hint = shown.some(({ origin }) => origin === 'demo')
    ? [`A console takes over on ${wireDescription(bridge.wall)}.`]
    : [];
  return [
    `${from}${standby} -> ${to}`,
    ...hint,
    ...warnings.slice(0, 2).map(({ message }) => `\x1b[33m${printable(message)}\x1b[0m`),
  ];
}

/** What `run` shows: log lines, and in a terminal, the wall and a status line under them. */
export class RunDisplay {
  readonly #format: LogFormat;
  readonly #screen = new TerminalScreen(process.stderr);
  #timer: NodeJS.Timeout | undefined;

  constructor(format: LogFormat) {
    this.#format = format;
    // Node waits for a terminal by default, so Ctrl-S or a stalled SSH link would stop the show.
    const { _handle: handle } = process.stderr as { _handle?: { setBlocking?(isBlocking: boolean): void } };
    if (process.stderr.isTTY && process.platform !== 'win32') handle?.setBlocking?.(false);
  }

  readonly notify: Notify = (notice) => {
    if (process.stderr.writableLength > MAX_UNREAD_BYTES) return;
    if (this.#format === 'json')
      process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), ...notice })}\n`);
    else this.#screen.log(notice.message);
  };

  watch(bridge: Bridge): void {
    if (!process.stderr.isTTY || this.#format === 'json' || process.env.TERM === 'dumb') return;
    let status = { lines: [] as string[], atMs: -Infinity };
    const draw = (): void => {
      const startMs = performance.now();
      if (startMs - status.atMs >= STATUS_MS) status = { lines: statusLines(bridge, bridge.status()), atMs: startMs };
      // Half of the terminal is left for the log.
      const space = {
        columns: process.stderr.columns || 80,
        rows: Math.max(8, Math.floor((process.stderr.rows || 24) / 2)),
      };
      this.#screen.draw([...terminalPicture(bridge.picture(), space), ...status.lines]);
      this.#timer = setTimeout(draw, Math.max(FRAME_MS, Math.min(2000, (performance.now() - startMs) / DRAWING_SHARE)));
    };
    draw();
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#screen.close();
  }
}
