import { crc32 } from 'node:zlib';
import type { Notify } from '../../common/notice.js';
import { VERSION } from '../../common/package.js';
import { UNIVERSE_SIZE, type Module, type Wall } from '../../model/wall.js';
import { MANUFACTURER_ID } from '../../protocols/artnet-replies.js';
import { asciiText, read16 } from '../../protocols/packet.js';
import { CommandClass, Nack, ResponseType, type RdmMessage } from '../../protocols/rdm.js';
import { READDRESS_IS_OFF } from './move-universes.js';

/** Parameter data to acknowledge with, or the reason for a NACK. */
type Answer = Uint8Array | number;

interface Parameter {
  /** Listed by SUPPORTED_PARAMETERS, which leaves out those that every responder has. */
  readonly isOptional?: true;
  /** The bytes that a GET carries. */
  readonly getLength?: number;
  get(module: Module, data: Uint8Array): Answer;
  set?(module: Module, data: Uint8Array): Answer;
}

const DONE = new Uint8Array(0);
const ALL_DEVICES = 0xffff_ffff;
const FIXTURE_CATEGORY = 0x0101;

const words = (...values: number[]): Buffer => Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
const footprintOf = (wall: Wall, module: Module): number => module.width * module.height * wall.channelsPerPixel;
const label = (text: string): Buffer => asciiText(text, 32);
/** A module's own label may be in any language. It is cut between characters. */
function utf8Label(text: string): Uint8Array {
  const bytes = new Uint8Array(32);
  return bytes.subarray(0, new TextEncoder().encodeInto(text, bytes).written);
}
const [MAJOR = 0, MINOR = 0, PATCH = 0] = VERSION.split('.').map((part) => Number.parseInt(part, 10));

/** The major and minor version, as one number. */
export const FIRMWARE = (MAJOR << 8) | MINOR;

/** The same on every run: half of it comes from the wall's name, and half is the module's address. */
export function moduleUid(wall: Wall, address: number): number {
  return MANUFACTURER_ID * 2 ** 32 + (crc32(wall.name) % 0xffff) * 2 ** 16 + address;
}

/** Each module of the `modules` layout as an RDM responder. */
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
  readonly #parameters: ReadonlyMap<number, Parameter>;

  constructor(wall: Wall, notify: Notify) {
    this.wall = wall;
    this.#notify = notify;
    const footprint = (module: Module): number => footprintOf(this.wall, module);
    const oneByte = (least: number, most: number, data: Uint8Array): number | undefined =>
      data.length !== 1 ? Nack.format : data[0]! < least || data[0]! > most ? Nack.outOfRange : undefined;
    this.#parameters = new Map<number, Parameter>([
      [
        0x0050,
        { get: () => words(...[...this.#parameters].filter(([, { isOptional }]) => isOptional).map(([pid]) => pid)) },
      ],
      [
        0x0060,
        {
          get: (module) =>
            Buffer.concat([
              words(
                0x0100,
                1,
                FIXTURE_CATEGORY,
                FIRMWARE,
                PATCH,
                footprint(module),
                0x0101,
                this.#channelOf(module),
                0,
              ),
              Buffer.of(0),
            ]),
        },
      ],
      [0x0080, { isOptional: true, get: (module) => label(module.panel.name) }],
      [0x0081, { isOptional: true, get: () => label('ewd-bridge') }],
      [
        0x0082,
        {
          isOptional: true,
          get: ({ address, label: saved }) => utf8Label(this.#labels.get(address) ?? saved ?? `Module ${address}`),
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
          get: (module, data) =>
            oneByte(1, 1, data) ??
            Buffer.concat([
              data,
              words(footprint(module)),
              label(`${module.width}x${module.height} ${this.wall.patch.mode}`),
            ]),
        },
      ],
      [0x00f0, { get: (module) => words(this.#channelOf(module)), set: (module, data) => this.#move(module, data) }],
      [
        0x1000,
        {
          get: ({ address }) => Buffer.of(this.identifying.has(address) ? 1 : 0),
          set: ({ address }, data) => {
            const refusal = oneByte(0, 1, data);
            if (refusal === undefined) this.identifying[data[0] === 1 ? 'add' : 'delete'](address);
            return refusal ?? DONE;
          },
        },
      ],
    ]);
  }

  /** The responders on a universe, by its number in the profile. */
  on(universe: number): Module[] {
    return this.wall.patch.layout === 'modules'
      ? this.wall.modules.filter((module) => module.universe === universe)
      : [];
  }

  /** Acts on a request. A broadcast, or one for another device, gets no response. */
  respond(universe: number, request: RdmMessage): RdmMessage | undefined {
    const { destination, commandClass } = request;
    if (commandClass !== CommandClass.get && commandClass !== CommandClass.set) return undefined;
    const modules = this.on(universe);
    if (destination % 2 ** 32 === ALL_DEVICES) {
      const isForUs = [0xffff, MANUFACTURER_ID].includes(Math.floor(destination / 2 ** 32));
      if (isForUs && commandClass === CommandClass.set) for (const module of modules) this.#answer(module, request);
      return undefined;
    }
    const module = modules.find(({ address }) => moduleUid(this.wall, address) === destination);
    if (!module) return undefined;
    const answer = this.#answer(module, request);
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

  #channelOf(module: Module): number {
    return this.moves.get(module.address) ?? module.channel;
  }

  /** Drops the labels that the wall has taken, so that a later edit of the profile counts. */
  pruneLabels(): void {
    for (const { address, label } of this.wall.modules)
      if (this.#labels.get(address) === label) this.#labels.delete(address);
  }

  /** Drops the moves that the wall has taken, or cannot take. A desk was told that the others are done. */
  pruneMoves(): void {
    const { wall, moves } = this;
    if (moves.size === 0) return;
    const modules = new Map(wall.modules.map((module) => [module.address, module]));
    const isMovable = wall.input.readdress && wall.patch.layout === 'modules';
    for (const [address, channel] of moves) {
      const module = modules.get(address);
      const fits = module && channel + footprintOf(wall, module) - 1 <= UNIVERSE_SIZE;
      if (!isMovable || !fits || module.channel === channel) moves.delete(address);
    }
  }

  /** A module may land on another's channels, or two could never change places. */
  #move(module: Module, data: Uint8Array): Answer {
    if (data.length !== 2) return Nack.format;
    const channel = read16(data, 0);
    if (channel < 1 || channel > UNIVERSE_SIZE) return Nack.outOfRange;
    if (channel === this.#channelOf(module)) return DONE;
    const what = `module ${module.address} to channel ${channel} of universe ${module.universe}`;
    const refuse = (reason: number, why: string): number => {
      this.#notify({
        level: 'warning',
        event: 'readdress-refused',
        message: `A desk asked to move ${what}, but ${why}.`,
      });
      return reason;
    };
    const footprint = footprintOf(this.wall, module);
    if (!this.wall.input.readdress) return refuse(Nack.writeProtected, READDRESS_IS_OFF);
    if (channel + footprint - 1 > UNIVERSE_SIZE)
      return refuse(Nack.outOfRange, `its ${footprint} channels would run past ${UNIVERSE_SIZE}`);
    this.moves.set(module.address, channel);
    this.#notify({ level: 'info', event: 'readdressed', message: `A desk moved ${what}.` });
    return DONE;
  }

  #answer(module: Module, { subDevice, commandClass, pid, data }: RdmMessage): Answer {
    const isSet = commandClass === CommandClass.set;
    if (subDevice !== 0 && !(isSet && subDevice === 0xffff)) return Nack.badSubDevice;
    const parameter = this.#parameters.get(pid);
    if (!parameter) return Nack.unknownPid;
    if (isSet) return parameter.set?.(module, data) ?? Nack.unsupportedClass;
    return data.length === (parameter.getLength ?? 0) ? parameter.get(module, data) : Nack.format;
  }
}
