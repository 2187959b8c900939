import { formatRanges } from '../../common/ranges.js';
import { PROTOCOL_NAMES, type SourceStatus, type Status } from '../../model/status.js';
import type { WallSummary } from '../../control/messages.js';
import { badge, byId, html, quiet, show, showList, toned, type Tone } from './dom.js';
import { amount, capitalised, dotted, figure, sourceName, timeSpan } from './words.js';

export const SILENT_MS = 2000;

const isBlackedOut = ({ master }: Status): boolean => master?.level === 0;

function overallState(status: Status): [Tone, string] {
  const { warnings, pattern, sources, idle } = status;
  const origins = sources.filter(({ active }) => active).map(({ origin }) => origin);
  if (warnings.length > 0) return ['warn', amount(warnings.length, 'problem')];
  if (isBlackedOut(status)) return ['warn', 'Blackout'];
  if (pattern) return ['pattern', 'Test pattern'];
  if (idle) return ['info', 'Idle picture'];
  if (origins.includes('live')) return ['good', 'Live'];
  if (origins.length > 0) return ['info', capitalised(origins[0]!)];
  return ['idle', 'Waiting'];
}

/** How much of a source the audience sees. */
function sourceState({ active }: SourceStatus, status: Status, wall: WallSummary): [Tone, string] {
  const { pattern, idle } = status;
  if (!active) return ['idle', 'Standby'];
  if (isBlackedOut(status)) return ['warn', 'Blacked out'];
  if (pattern) {
    const covered = pattern.module === null ? (pattern.modules?.length ?? Infinity) : 1;
    return ['pattern', pattern.alone || covered >= wall.modules.length ? 'Overridden' : 'Partly overridden'];
  }
  return idle ? ['idle', 'Master only'] : ['good', 'Shown'];
}

function sourceItem(source: SourceStatus, state: [Tone, string]): Element {
  const { protocol, origin, address, priority, rate, silentMs, universes } = source;
  const pace = silentMs > SILENT_MS ? `silent for ${timeSpan(silentMs)}` : `${figure(rate)} frames/s`;
  const fault = dotted(source.sync === 'frozen' && 'Sync has stopped', source.stuckSequence && 'Sequence is stuck');
  const range = `${universes.length === 1 ? 'universe' : 'universes'} ${formatRanges(universes)}`;
  return html(
    'li',
    '',
    html('p', 'line', html('b', '', sourceName(source)), badge(...state)),
    quiet(dotted(PROTOCOL_NAMES[protocol], address, `priority ${priority}`, origin !== 'live' && origin)),
    quiet(dotted(pace, range, source.sync === 'held' && 'synchronised')),
    fault !== '' && html('p', '', toned('warn', fault)),
  );
}

/** The heading, the diagnoses and the sources. */
export function showOverview(wall: WallSummary, status: Status): void {
  const [tone, state] = overallState(status);
  document.title = dotted(state, wall.name);
  document.body.classList.remove('offline');
  byId('offline').hidden = true;
  show(byId('name'), wall.name);
  show(byId('about'), dotted(`${wall.width}×${wall.height}`, amount(wall.modules.length, 'module'), wall.mode));
  show(byId('state'), badge(tone, state));
  show(
    byId('footer'),
    dotted(
      `ewd-bridge ${wall.version}`,
      wall.panel,
      `${wall.layout} layout`,
      `running for ${timeSpan(status.uptimeMs)}`,
    ),
  );
  const warnings = status.warnings.map(({ code, message, cure }) =>
    html('li', { 'data-code': code }, html('b', '', message), html('p', '', cure)),
  );
  show(byId('warnings'), ...warnings);
  byId('demo').hidden = !status.sources.some(({ origin }) => origin === 'demo');
  const toItem = (source: SourceStatus): Element => sourceItem(source, sourceState(source, status, wall));
  showList('sources', status.sources, toItem, 'No console is sending to this wall.');
}

export function showOffline(reason: string): void {
  document.title = dotted('Offline', byId('name').textContent);
  document.body.classList.add('offline');
  byId('override').hidden = byId('dimmed').hidden = true;
  byId('offline').hidden = false;
  show(byId('offline'), reason);
  show(byId('state'), badge('bad', 'Offline'));
}
