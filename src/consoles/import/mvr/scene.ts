import { grouped } from '../../../common/maps.js';
import { counted } from '../../../common/text.js';
import { LAST_SACN_UNIVERSE } from '../../../profile/wall-schema.js';
import { CONTROL_MODE, MASTER_MODEL } from '../../controls.js';
import { MAX_FIXTURES } from '../../mvr.js';
import { MANUFACTURER } from '../../names.js';
import { folded, noSuch } from '../choice.js';
import { ONLY_CONTROLS } from '../controls.js';
import type { XmlElement } from '../read-xml.js';
import { parseAddress } from './address.js';
import { AT_ORIGIN, mvrPose, within, type Pose } from './space.js';

export interface SceneFixture {
  readonly element: XmlElement;
  readonly name: string;
  /** Its GDTF file's name, without the ending. */
  readonly type: string;
  readonly model: string;
  readonly isOwn: boolean;
  readonly modeName: string;
  readonly pose: Pose;
  /** The names of its layer, and then of the groups that it is in. */
  readonly holders: readonly string[];
}

export const labelOf = ({ name, element }: SceneFixture): string => {
  const id = element.text('FixtureID').slice(0, 20);
  return `"${name.slice(0, 100)}"${/^0?$/.test(id) ? '' : ` (ID ${id})`}`;
};

function readFixture(element: XmlElement, pose: Pose, holders: readonly string[]): SceneFixture {
  const type = element.text('GDTFSpec').replace(/\.gdtf$/i, '');
  const [maker, model = type] = type.split('@', 2);
  const name = element.attribute('name') ?? '';
  return {
    element,
    name,
    type,
    model,
    isOwn: maker === MANUFACTURER,
    modeName: element.text('GDTFMode'),
    pose,
    holders,
  };
}

/** Every fixture, wherever it hangs. A copy of another, which shares its address, is left out. */
export function readFixtures(root: XmlElement): SceneFixture[] {
  const fixtures: SceneFixture[] = [];
  let spare = 0;
  const visit = (element: XmlElement, parent: Pose, holders: readonly string[]): void => {
    const isFixture = element.name === 'Fixture';
    const children = element.first('ChildList')?.children() ?? [];
    if (!isFixture && children.length === 0) return;
    const pose = within(parent, mvrPose(element));
    const fixture = isFixture && !element.attribute('multipatch') ? readFixture(element, pose, holders) : undefined;
    // An export that is at its limit may have the master and the control fixture besides.
    if (fixture && hasNoPixels(fixture) && spare < 2) spare++;
    if (fixture && fixtures.push(fixture) > MAX_FIXTURES + spare)
      throw element.error(`the scene has more than the limit of ${counted(MAX_FIXTURES, 'fixture')}`);
    const inner = isFixture ? holders : [...holders, element.attribute('name') ?? ''];
    for (const child of children) visit(child, pose, inner);
  };
  for (const layer of root.first('Scene')?.first('Layers')?.all('Layer') ?? []) visit(layer, AT_ORIGIN, []);
  return fixtures;
}

/** Where one of a fixture's breaks starts, counted from 0 across universes. Undefined if it is not patched. */
export function addressOf({ element }: SceneFixture, breakIndex?: number): number | undefined {
  const addresses = element.first('Addresses')?.all('Address') ?? [];
  const breakOf = (address: XmlElement): number => Number(address.attribute('break') ?? 0);
  // Some programs count breaks from 1, so the only address is the first whatever it is called.
  const isFirst = breakIndex === undefined || (breakIndex === 0 && addresses.length === 1);
  const address = isFirst ? addresses[0] : addresses.find((each) => breakOf(each) === breakIndex);
  return address && parseAddress(address, address.text(), LAST_SACN_UNIVERSE);
}

/** Fixtures of one type in one mode have the same pixels. */
export const kindOf = ({ type, modeName }: SceneFixture): string => `${type}\n${modeName}`;

export const isMaster = ({ isOwn, model }: SceneFixture): boolean => isOwn && model === MASTER_MODEL;
export const isControl = ({ isOwn, modeName }: SceneFixture): boolean => isOwn && modeName === CONTROL_MODE;
export const hasNoPixels = (fixture: SceneFixture): boolean => isMaster(fixture) || isControl(fixture);

function askForGroup(root: XmlElement, fixtures: readonly SceneFixture[], wanted: string | undefined): Error {
  const kinds = {
    layer: grouped(fixtures, ({ holders }) => holders[0]!),
    'fixture type': grouped(fixtures, ({ model }) => model),
    group: grouped(fixtures, ({ holders }) => (holders.length > 1 ? holders.at(-1)! : '')),
  };
  const choices = Object.entries(kinds).flatMap(([kind, groups]) =>
    [...groups]
      .filter(([name]) => name !== '')
      .slice(0, 30)
      .map(([name, { length }]) => ({ name: name.slice(0, 200), kind, count: length })),
  );
  const names = choices.map(({ name }) => name);
  const problem =
    wanted === undefined
      ? 'the scene does not say which of its fixtures are the wall.'
      : noSuch('layer, group or fixture type', wanted, names);
  const listed = choices.map(({ name, kind, count }) => `  "${name}" (${kind}, ${counted(count, 'fixture')})`);
  return root.error([`${problem} Choose with --group and a name:`, ...listed].join('\n'));
}

/** The wall's fixtures: those of the layer, group or type that `wanted` names, and of those, our own if there are any. */
export function chooseFixtures(root: XmlElement, all: readonly SceneFixture[], wanted?: string): SceneFixture[] {
  const plain = (name: string): string => folded(name).replace(/\.gdtf$/, '');
  const sought = plain(wanted ?? '');
  const isWanted = ({ holders, type, model }: SceneFixture): boolean =>
    wanted === undefined || [...holders, type, model].some((name) => plain(name) === sought);
  const named = all.filter(isWanted);
  if (all.every(isMaster)) throw root.error('the scene has no fixtures. Export it again, with its patch.');
  if (all.every(hasNoPixels)) throw root.error(`the scene ${ONLY_CONTROLS}`);
  if (named.every(hasNoPixels)) throw askForGroup(root, all, wanted);
  const hasOwn = named.some((fixture) => fixture.isOwn && !hasNoPixels(fixture));
  const chosen = named.filter((fixture) => fixture.isOwn || !hasOwn);
  const lit = chosen.filter((fixture) => !hasNoPixels(fixture));
  // Our own export cuts one wall into several types, and puts it on one layer.
  const walls = new Set(lit.map(({ holders, type }) => (hasOwn ? holders[0] : type)));
  if (wanted === undefined && walls.size > 1) throw askForGroup(root, all, wanted);
  return chosen;
}
