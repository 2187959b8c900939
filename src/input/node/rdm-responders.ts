import type { Notify } from '../../common/notice.js';
import { VERSION } from '../../common/package.js';
import { CONTROL_ADDRESS } from '../../model/control.js';
import { UNIVERSE_SIZE, wireNumber, type Wall } from '../../model/wall.js';
import { MANUFACTURER_ID } from '../../protocols/artnet-replies.js';
import { asciiText, read16 } from '../../protocols/packet.js';
import { CommandClass, Nack, ResponseType, type RdmMessage } from '../../protocols/rdm.js';
import { READDRESS_IS_OFF } from './move-universes.js';
import { moduleUid, rdmDevices, type RdmDevice } from './rdm-devices.js';

/** Parameter data to acknowledge with, or the reason for a NACK. */
type Answer = Uint8Array | number;

interface Parameter {
  /** Listed by SUPPORTED_PARAMETERS, which leaves out those that every responder has. */
  readonly isOptional?: true;
  /** Only a device with `slots` has it. */
  readonly isOfSlots?: true;
  /** The bytes that a GET carries. */
  readonly getLength?: number;
  get(device: RdmDevice, data: Uint8Array): Answer;
  set?(device: RdmDevice, data: Uint8Array): Answer;
}

const DONE = new Uint8Array(0);
const ALL_DEVICES = 0xffff_ffff;
const FIXTURE_CATEGORY = 0x0101;

const has = (device: RdmDevice, { isOfSlots }: Parameter): boolean => !isOfSlots || device.slots !== undefined;
const words = (...values: number[]): Buffer => Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
const label = (text: string): Buffer => asciiText(text, 32);
/** A module's own label may be in any language. It is cut between characters. */
function utf8Label(text: string): Uint8Array {
  const bytes = new Uint8Array(32);
  return bytes.subarray(0, new TextEncoder().encodeInto(text, bytes).written);
}
const ofSlots = (bytes: (slots: NonNullable<RdmDevice['slots']>) => number[]): Parameter => ({
  isOptional: true,
  isOfSlots: true,
  get: ({ slots = [] }) => Buffer.from(bytes(slots)),
});
const [MAJOR = 0, MINOR = 0, PATCH = 0] = VERSION.split('.').map((part) => Number.parseInt(part, 10));

/** The major and minor version, as one number. */
export const FIRMWARE = (MAJOR << 8) | MINOR;

/** Answers for each of the wall's RDM devices. */
export class RdmResponders {
  /** The addresses of the modules that were told to identify themselves. */
  readonly identifying = new Set<number>();
  /** The first channels that a desk has set, by module address, until the wall has them. */
  readonly moves = new Map<number, number>();
  wall: Wall;
  /** Is told each label that a desk sets. */
  onLabel: ((address: number, label: string) => void) | undefined;

  readonly #notify: Notify;
  /** The labels that a desk has set, by module address, until the wall has them. */
  readonly #labels = new Map<number, string>();
  /** The control fixture identifies itself with the whole wall. */
  #isControlIdentifying = false;
  readonly #parameters: ReadonlyMap<number, Parameter>;

  constructor(wall: Wall, notify: Notify) {
    this.wall = wall;
    this.#notify = notify;
    const oneByte = (least: number, most: number, data: Uint8Array): number | undefined =>
      data.length !== 1 ? Nack.format : data[0]! < least || data[0]! > most ? Nack.outOfRange : undefined;
    this.#parameters = new Map<number, Parameter>([
      [
        0x0050,
        {
          get: (device) =>
            words(
              ...[...this.#parameters].filter(([, each]) => each.isOptional && has(device, each)).map(([pid]) => pid),
            ),
        },
      ],
      [
        0x0060,
        {
          get: (device) =>
            Buffer.concat([
              words(
                0x0100,
                device.modelId,
                FIXTURE_CATEGORY,
                FIRMWARE,
                PATCH,
                device.footprint,
                0x0101,
                this.#channelOf(device),
                0,
              ),
              Buffer.of(0),
            ]),
        },
      ],
      [0x0080, { isOptional: true, get: (device) => label(device.model) }],
      [0x0081, { isOptional: true, get: () => label('ewd-bridge') }],
      [
        0x0082,
        {
          isOptional: true,
          get: ({ address, label: saved, defaultLabel }) =>
            utf8Label(this.#labels.get(address) ?? saved ?? defaultLabel),
          set: ({ address, label: saved }, data) => {
            if (data.length > 32) return Nack.format;
            const text = Buffer.from(data).toString().split('\0')[0]!;
            if (text === saved) this.#labels.delete(address);
            else this.#labels.set(address, text);
            this.onLabel?.(address, text);
            return DONE;
          },
        },
      ],
      [0x00c0, { get: () => label(VERSION) }],
      [0x00e0, { isOptional: true, get: () => Buffer.of(1, 1), set: (_, data) => oneByte(1, 1, data) ?? DONE }],
      [
        0x00e1,
        {
          isOptional: true,
          getLength: 1,
          get: (device, data) =>
            oneByte(1, 1, data) ?? Buffer.concat([data, words(device.footprint), label(device.personality)]),
        },
      ],
      [0x00f0, { get: (device) => words(this.#channelOf(device)), set: (device, data) => this.#move(device, data) }],
      [0x0120, ofSlots((slots) => slots.flatMap(({ labelId }, at) => [...words(at), 0, ...words(labelId)]))],
      [
        0x0121,
        {
          ...{ isOptional: true, isOfSlots: true, getLength: 2 },
          get: ({ slots }, data) => {
            const slot = slots?.[read16(data, 0)];
            return slot ? Buffer.concat([data, label(slot.name)]) : Nack.outOfRange;
          },
        },
      ],
      [0x0122, ofSlots((slots) => slots.flatMap(({ rest }, at) => [...words(at), rest]))],
      [
        0x1000,
        {
          get: ({ address }) =>
            Buffer.of(Number(address === CONTROL_ADDRESS ? this.#isControlIdentifying : this.identifying.has(address))),
          set: ({ address }, data) => {
            const refusal = oneByte(0, 1, data);
            if (refusal === undefined) this.#identify(address, data[0] === 1);
            return refusal ?? DONE;
          },
        },
      ],
    ]);
  }

  /** Acts on a request. A broadcast, or one for another device, gets no response. */
  respond(universe: number, request: RdmMessage): RdmMessage | undefined {
    const { destination, commandClass } = request;
    if (commandClass !== CommandClass.get && commandClass !== CommandClass.set) return undefined;
    const devices = rdmDevices(this.wall, universe);
    if (destination % 2 ** 32 === ALL_DEVICES) {
      const isForUs = [0xffff, MANUFACTURER_ID].includes(Math.floor(destination / 2 ** 32));
      if (isForUs && commandClass === CommandClass.set) for (const device of devices) this.#answer(device, request);
      return undefined;
    }
    const device = devices.find(({ address }) => moduleUid(this.wall, address) === destination);
    if (!device) return undefined;
    const answer = this.#answer(device, request);
    const isNack = typeof answer === 'number';
    return {
      ...request,
      destination: request.source,
      source: destination,
      commandClass: commandClass + 1,
      portOrResponse: isNack ? ResponseType.nack : ResponseType.ack,
      data: isNack ? words(answer) : answer,
    };
  }

  #channelOf(device: RdmDevice): number {
    return this.moves.get(device.address) ?? device.channel;
  }

  #identify(address: number, isOn: boolean): void {
    if (address === CONTROL_ADDRESS) this.#isControlIdentifying = isOn;
    for (const each of address === CONTROL_ADDRESS ? this.wall.modules : [{ address }])
      this.identifying[isOn ? 'add' : 'delete'](each.address);
  }

  /** Takes a new wall, and drops what a desk has set that it now has, or cannot have. */
  repatch(wall: Wall): void {
    const { moves, identifying } = this;
    this.wall = wall;
    if (moves.size + identifying.size + this.#labels.size === 0) return;
    const devices = new Map(rdmDevices(wall).map((device) => [device.address, device]));
    // A desk was told that the moves that stay are done.
    for (const [address, channel] of moves) {
      const device = devices.get(address);
      const fits = device && channel + device.footprint - 1 <= UNIVERSE_SIZE;
      if (!wall.input.readdress || !fits || device.channel === channel) moves.delete(address);
    }
    // So that a later edit of the profile counts.
    for (const [address, label] of this.#labels)
      if (devices.get(address)?.label === label) this.#labels.delete(address);
    // No console could stop the flashing of what is no longer a responder.
    const isFound = (address: number): boolean => wall.patch.artnet !== false && devices.has(address);
    for (const address of identifying) if (!isFound(address)) identifying.delete(address);
    if (this.#isControlIdentifying) this.#identify(CONTROL_ADDRESS, isFound(CONTROL_ADDRESS));
  }

  /** A device may land on another's channels, or two could never change places. */
  #move(device: RdmDevice, data: Uint8Array): Answer {
    if (data.length !== 2) return Nack.format;
    const channel = read16(data, 0);
    if (channel < 1 || channel > UNIVERSE_SIZE) return Nack.outOfRange;
    if (channel === this.#channelOf(device)) return DONE;
    const wire = wireNumber(this.wall.patch, 'artnet', device.universe)!;
    const what = `${device.name} to channel ${channel} of Art-Net universe ${wire}`;
    const refuse = (reason: number, why: string): number => {
      this.#notify({
        level: 'warning',
        event: 'readdress-refused',
        message: `A desk asked to move ${what}, but ${why}.`,
      });
      return reason;
    };
    const { footprint } = device;
    if (!this.wall.input.readdress) return refuse(Nack.writeProtected, READDRESS_IS_OFF);
    if (channel + footprint - 1 > UNIVERSE_SIZE)
      return refuse(Nack.outOfRange, `its ${footprint} channels would run past ${UNIVERSE_SIZE}`);
    this.moves.set(device.address, channel);
    this.#notify({ level: 'info', event: 'readdressed', message: `A desk moved ${what}.` });
    return DONE;
  }

  #answer(device: RdmDevice, { subDevice, commandClass, pid, data }: RdmMessage): Answer {
    const isSet = commandClass === CommandClass.set;
    if (subDevice !== 0 && !(isSet && subDevice === 0xffff)) return Nack.badSubDevice;
    const parameter = this.#parameters.get(pid);
    if (!parameter || !has(device, parameter)) return Nack.unknownPid;
    if (isSet) return parameter.set?.(device, data) ?? Nack.unsupportedClass;
    return data.length === (parameter.getLength ?? 0) ? parameter.get(device, data) : Nack.format;
  }
}
