import { UNIVERSE_SIZE } from '../../../model/wall.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE } from '../../../profile/wall-schema.js';
import { NO_PIXEL } from '../../fixtures.js';
import type { PatchedPixels } from '../layout.js';
import type { PlacedShow } from '../reader.js';
import { ddpOffsetOf, usualPatches } from './ddp.js';
import type { Model } from './model.js';
import { outputAt, type Output } from './outputs.js';

const PROTOCOLS = {
  artnet: { name: 'Art-Net', least: 0, most: LAST_ARTNET_UNIVERSE },
  sacn: { name: 'E1.31', least: 1, most: LAST_SACN_UNIVERSE },
} as const;
type Protocol = keyof typeof PROTOCOLS;

export interface WiringJob {
  readonly model: Model;
  /** The model's pixels, with channels counted from 0 across the show. */
  readonly show: PatchedPixels;
  readonly outputs: readonly Output[];
  readonly warnings: Set<string>;
}

export interface Wiring extends Pick<PlacedShow, 'channels' | 'wires'> {
  readonly ddp: boolean;
  readonly ddpOffset: number;
  /** True where no controller sends the model in a way that the bridge receives. */
  readonly isAssumed?: boolean;
}

const NOT_END_TO_END =
  'has unused channels between its pixels, as RGBW nodes or skipped node numbers leave, and DDP and sequences carry pixels end to end';

/** A protocol that the wall does not use is off where it carries the rest of the show, which the wall must not show. */
function spareWire({ outputs }: WiringJob, protocol: Protocol, channels: Int32Array): number | false {
  const { least, most } = PROTOCOLS[protocol];
  const universes = Math.floor((channels.reduce((a, b) => Math.max(a, b)) + 2) / UNIVERSE_SIZE);
  return least + universes > most || outputs.some((output) => output.protocol === protocol) ? false : least;
}

function overUniverses(job: WiringJob, protocol: Protocol, used: readonly Output[]): Wiring {
  const { model, show, outputs, warnings } = job;
  const { name, least, most } = PROTOCOLS[protocol];
  const numbers = used.map(({ universe }) => universe).sort((a, b) => a - b);
  const lowest = numbers[0]!;
  const wrong = numbers.find((number, rank) => number < least || number > most || number === numbers[rank + 1]);
  if (wrong !== undefined)
    throw model.error(
      `cannot use ${name} universe ${wrong}. In xLights, give each of its universes a number of its own, from ${least} to ${most}.`,
    );
  const onTheWire = (channel: number): number => {
    const { universe, start } = outputAt(outputs, channel)!;
    return (universe - lowest) * UNIVERSE_SIZE + channel - start;
  };
  const more = show.channelsPerPixel - 1;
  const channels = show.channels.map((channel) => {
    if (channel === NO_PIXEL) return channel;
    const first = onTheWire(channel);
    if (onTheWire(channel + more) === first + more) return first;
    const { universe, size } = outputAt(outputs, channel)!;
    throw model.error(
      `has a pixel that is cut by the end of universe ${universe}, which has ${size} channels. In xLights, make the universes and the start channel fit whole pixels, or use DDP.`,
    );
  });
  const ddpOffset = ddpOffsetOf(show, channels);
  if (ddpOffset === undefined)
    warnings.add(
      `The wall follows xLights live, but the show's .fseq files will not play right on it: they need its pixels end to end, in rising universes.`,
    );
  const spare = (other: Protocol): number | false => (other === protocol ? lowest : spareWire(job, other, channels));
  return { channels, wires: { artnet: spare('artnet'), sacn: spare('sacn') }, ddp: false, ddpOffset: ddpOffset ?? 0 };
}

/** The wall reads the show's own channel numbers by DDP. Undefined if no patch can. */
function inShowOrder(job: WiringJob): Wiring | undefined {
  for (const channels of usualPatches(job.show, job.model.nodeType.channels)) {
    const ddpOffset = ddpOffsetOf(job.show, channels);
    if (ddpOffset === undefined) continue;
    const wires = { artnet: spareWire(job, 'artnet', channels), sacn: spareWire(job, 'sacn', channels) };
    return { channels, wires, ddp: true, ddpOffset };
  }
  return undefined;
}

function overDdp(job: WiringJob, used: readonly Output[]): Wiring {
  const { model, warnings } = job;
  const wiring = inShowOrder(job);
  if (!wiring) throw model.error(`${NOT_END_TO_END}. In xLights, close the gaps, or give it an E1.31 controller.`);
  const [zero = 0, ...others] = new Set(used.map((output) => (output.keepsChannelNumbers ? 0 : output.start)));
  if (others.length > 0 || zero > wiring.ddpOffset)
    throw model.error(
      "needs the show's own channel numbers. In xLights, turn on Keep Channel Numbers for its controllers.",
    );
  if (zero > 0) {
    warnings.add(
      `The profile suits xLights' live output. To play the show's .fseq files, set input.ddpOffset to ${wiring.ddpOffset}. With Keep Channel Numbers on in xLights, that value suits both.`,
    );
  }
  return { ...wiring, ddpOffset: wiring.ddpOffset - zero };
}

function unsent(job: WiringJob): Wiring {
  const wiring = inShowOrder(job);
  if (wiring) return { ...wiring, isAssumed: true };
  throw job.model.error(
    `${NOT_END_TO_END}. In xLights, close the gaps, or give it an E1.31 controller and import the show's folder.`,
  );
}

/** Gives the wall the numbers that xLights sends the model with. */
export function wire(job: WiringJob): Wiring {
  const { model, show, outputs, warnings } = job;
  const reached = new Set<Output | undefined>();
  for (const channel of show.channels) {
    if (channel !== NO_PIXEL)
      reached.add(outputAt(outputs, channel)).add(outputAt(outputs, channel + show.channelsPerPixel - 1));
  }
  const used = [...reached].filter((output): output is Output => output?.protocol !== undefined);
  if (used.length < reached.size) return unsent(job);

  const protocol = used[0]!.protocol!;
  if (used.some((output) => output.protocol !== protocol))
    throw model.error('is sent by controllers of different protocols. In xLights, give them all the same one.');
  const names = [...new Set(used.map(({ controller }) => `"${controller.slice(0, 60)}"`))];
  if (names.length > 1)
    warnings.add(`The model is on several controllers: ${names.slice(0, 8).join(', ')}. Each must send to the bridge.`);
  if (used.some(({ isOff }) => isOff)) warnings.add("The model's controller is not active. Turn it on in xLights.");
  return protocol === 'ddp' ? overDdp(job, used) : overUniverses(job, protocol, used);
}
