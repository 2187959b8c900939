import { isIPv4 } from 'node:net';
import { InputError } from '../common/errors.js';
import { refuseToOverwrite, STANDARD_OUTPUT } from '../files/write.js';
import type { Notify } from '../common/notice.js';
import type { Fitting } from '../common/picture-fit.js';
import type { OutputSettings, Wall } from '../model/wall.js';
import { outputProblems } from '../output/targets/check.js';
import { isDmx } from '../output/targets/kinds.js';
import { shareOutModules } from '../output/targets/panels.js';
import { parseTarget } from '../output/targets/parse.js';
import { skipEmptyPlaces } from '../output/targets/skip-empty-places.js';
import { pickAddresses } from '../profile/wall-outputs.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import { selectModules } from '../wall/compile.js';
import { emptyAddresses, placeAddresses } from '../wall/empty-places.js';

export interface BridgeOptions extends Fitting {
  /** Targets that replace the profile's outputs. */
  readonly outputs?: readonly string[];
  /** The one IPv4 address to listen on; by default, all. */
  readonly bind?: string;
  /** The part of the wall to drive, such as `0-511`. */
  readonly modules?: string;
  readonly demo?: boolean;
  /** A pcapng file to write what is received to. */
  readonly record?: string;
  /** A capture, a sequence or a picture to play while no console is sending. */
  readonly play?: string;
  readonly loop?: boolean;
  /**
   * The folder in which e-paper's charge and the master are kept between runs; true for the user's own state folder,
   * which `run` uses. By default it is `STATE_DIRECTORY`. Where that is not set, the charge of e-paper on boards
   * is kept in the user's own folder, and nothing else is kept.
   */
  readonly state?: string | true;
  /** Is told the new first channels, by module address, when a desk has moved modules by RDM. -1 is the control fixture. */
  readonly onReaddress?: (moves: ChannelMoves) => void;
  /** Is told when a desk has set a module's label by RDM. */
  readonly onLabel?: (address: number, label: string) => void;
  /** Is told what the operator should know. */
  readonly notify?: Notify;
}

export function checkOptions({ bind, demo, play, loop, record }: BridgeOptions): void {
  if (bind !== undefined && !isIPv4(bind))
    throw new InputError(`Cannot bind to "${bind}": give one of this computer's IPv4 addresses.`);
  if (demo && play !== undefined)
    throw new InputError('--demo and --play both stand in for a console. Use one of them.');
  if (record === STANDARD_OUTPUT) throw new InputError('--record needs the name of a file. Write ./- for one named -.');
  if (loop && play === undefined) throw new InputError('--loop needs --play FILE.');
}

/** The outputs of `--out`. Each carries the whole wall, except a panel, which is one module. */
export function wholeWallOutputs(wall: Wall, targets: readonly string[]): OutputSettings[] {
  const addresses = wall.modules.map(({ address }) => address);
  return shareOutModules(
    targets.map((text) => parseTarget(text, undefined, wall.panel)),
    addresses,
  ).map((output) =>
    isDmx(output.target)
      ? skipEmptyPlaces({ ...output, addresses: placeAddresses(wall) }, emptyAddresses(wall))
      : output,
  );
}

export function refuseUnworkable(wall: Wall, outputs: readonly OutputSettings[]): void {
  const problems = outputProblems(wall, outputs);
  if (problems.length > 0)
    throw new InputError(problems.map(({ index, message }) => `${outputs[index]!.target.text}: ${message}`).join('\n'));
}

/** The wall as this bridge drives it: its part of the modules, and its outputs. */
export function wallToDrive(profile: Wall, { modules, outputs, record, play }: BridgeOptions): Wall {
  const carrying = profile.outputs.filter(({ addresses }) => addresses.length > 0);
  let wall = carrying.length < profile.outputs.length ? { ...profile, outputs: carrying } : profile;
  if (modules !== undefined) {
    const wanted = new Set(pickAddresses(modules, placeAddresses(profile)));
    if (!profile.modules.some(({ address }) => wanted.has(address)))
      throw new InputError(`--modules ${modules} has only empty places, so there is nothing to drive.`);
    wall = selectModules(profile, (address) => wanted.has(address));
  }
  if (outputs) {
    wall = { ...wall, outputs: wholeWallOutputs(wall, outputs) };
    refuseUnworkable(wall, wall.outputs);
  }
  const written = wall.outputs.flatMap(({ target }) => (target.kind === 'file' ? [target.path] : []));
  const read = [...wall.files, ...(wall.media ?? []), ...(play === undefined ? [] : [play])];
  for (const path of written) refuseToOverwrite(path, read);
  if (record !== undefined) refuseToOverwrite(record, [...read, ...written]);
  return wall;
}
