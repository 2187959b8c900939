import { formatRanges } from '../../common/ranges.js';
import { PROTOCOL_NAMES, type OutputStatus, type SourceStatus, type Status } from '../../model/status.js';
import type { WallSummary } from '../messages.js';
import { badge, byId, html, quiet, show, toned, type Tone } from './dom.js';
import { amount, byteSize, capitalised, dotted, figure, sourceName, timeSpan } from './words.js';

const OUTPUT_TONES: Readonly<Record<OutputStatus['state'], Tone>> = {
  up: 'good',
  connecting: 'idle',
  stalled: 'warn',
  down: 'bad',
};
const MOST_LISTED = 200;
export const SILENT_MS = 2000;

function overallState({ warnings, pattern, sources }: Status): [Tone, string] {
  const origins = sources.filter(({ active }) => active).map(({ origin }) => origin);
  if (warnings.length > 0) return ['warn', amount(warnings.length, 'problem')];
  if (pattern) return ['pattern', 'Test pattern'];
  if (origins.includes('live')) return ['good', 'Live'];
  if (origins.length > 0) return ['info', capitalised(origins[0]!)];
  return ['idle', 'Waiting'];
}

function sourceItem(source: SourceStatus): Element {
  const { protocol, origin, address, priority, rate, silentMs, universes } = source;
  const pace = silentMs > SILENT_MS ? `silent for ${timeSpan(silentMs)}` : `${figure(rate)} frames/s`;
  const fault = dotted(source.sync === 'frozen' && 'Sync has stopped', source.stuckSequence && 'Sequence is stuck');
  const range = `${universes.length === 1 ? 'universe' : 'universes'} ${formatRanges(universes)}`;
  return html(
    'li',
    '',
    html(
      'p',
      'line',
      html('b', '', sourceName(source)),
      source.active ? badge('good', 'Shown') : badge('idle', 'Standby'),
    ),
    quiet(dotted(PROTOCOL_NAMES[protocol], address, `priority ${priority}`, origin !== 'live' && origin)),
    quiet(dotted(pace, range, source.sync === 'held' && 'synchronised')),
    fault !== '' && html('p', '', toned('warn', fault)),
  );
}

function outputItem({ target, state, reason, modules, records, bytes, skipped, connections }: OutputStatus): Element {
  const tone = OUTPUT_TONES[state];
  return html(
    'li',
    '',
    html('p', 'line', html('b', '', target), badge(tone, capitalised(state))),
    quiet(
      dotted(
        amount(modules, 'module'),
        amount(records, 'record'),
        byteSize(bytes),
        skipped > 0 && `${figure(skipped)}\u00a0skipped`,
        connections > 1 && amount(connections - 1, 'reconnection'),
      ),
    ),
    reason !== null && html('p', '', toned(tone, reason)),
  );
}

function showList<Item>(id: string, items: readonly Item[], toElement: (item: Item) => Element, ifNone: string): void {
  const rest = items.length - MOST_LISTED;
  const note = items.length === 0 ? ifNone : rest > 0 && `And ${figure(rest)} more.`;
  show(byId(id), ...items.slice(0, MOST_LISTED).map(toElement), note !== false && html('li', 'quiet', note));
}

/** The heading, the diagnoses, the sources and the outputs. */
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
  showList('sources', status.sources, sourceItem, 'No console is sending to this wall.');
  // Those in trouble come first, since a long list is cut short.
  const outputs = status.outputs.toSorted((a, b) => Number(a.state === 'up') - Number(b.state === 'up'));
  showList('outputs', outputs, outputItem, 'None, so no board is driven. Add outputs to the profile, or use --out.');
}

export function showOffline(reason: string): void {
  document.title = dotted('Offline', byId('name').textContent);
  document.body.classList.add('offline');
  byId('override').hidden = true;
  byId('offline').hidden = false;
  show(byId('offline'), reason);
  show(byId('state'), badge('bad', 'Offline'));
}
