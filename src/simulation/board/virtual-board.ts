import { getOrAdd } from '../../common/maps.js';
import { SCHEMES } from '../../drive/driver.js';
import { isEpaper, type Panel } from '../../model/panel.js';
import { panelOf, type Descriptor } from '../../stream/descriptor.js';
import { readDescriptor } from '../../stream/read-descriptor.js';
import type { Damage } from '../../stream/reader.js';
import { Flag, Kind, type RecordContent, type StreamRecord } from '../../stream/record.js';
import { BoardModule, type Activity } from './board-module.js';
import { RecordIntake, type IntakeCounters } from './intake.js';
import { bytesPerModule, ModuleRecord, schemeOf } from './module-record.js';
import { asMounted, mount, shareOf, type Mounting, type Scramble } from './mounting.js';
import type { BoardView } from './view.js';

export interface BoardCounters extends IntakeCounters {
  /** Ticks taken up, and those of them whose "show now" never came. */
  pictures: number;
  lostShowNow: number;
  /** Records for another scheme, size or layer count, or whose header and payload disagree. */
  ignored: number;
  /** Play-once records that found no room to wait. */
  overruns: number;
  /** Times that a module fell to 0 V because `hold` ran out. */
  holdsExpired: number;
}

export interface BoardOptions {
  /** For a stream with no clock, such as a file: play-once records take no time. */
  readonly instant?: boolean;
  /** The addresses that it takes records for. By default it takes all, or with a scrambled grid, its share from 0. */
  readonly addresses?: readonly number[];
  /** Mounts its modules in a hidden order, some turned or mirrored, and shows what the audience would then see. */
  readonly scramble?: Scramble;
  /** False counts the records of a wall that is so described as unusable. */
  readonly canShow?: (descriptor: Descriptor) => boolean;
  /** Each whole record that the board can use, before it is taken up. False leaves it out. */
  readonly onRecord?: (record: StreamRecord) => boolean | undefined;
  readonly onDamage?: (damage: Damage) => void;
  /** After each tick is taken up. */
  readonly onPicture?: (tick: number) => void;
}

/** Records for one module in one tick. The bridge sends two at most. */
const MAX_STAGED = 16;

type Format = Pick<RecordContent, 'scheme' | 'width' | 'height' | 'layers'>;

const isSameFormat = (a: Format, b: Format): boolean =>
  a.scheme === b.scheme && a.width === b.width && a.height === b.height && a.layers === b.layers;

function fixedAddresses({ addresses, scramble }: BoardOptions): Set<number> | undefined {
  if (addresses) return new Set(addresses);
  if (!scramble?.grid) return undefined;
  const { from, to } = shareOf(scramble.grid, scramble.part);
  return new Set(Array(to - from).keys());
}

/** Models a driver board: it handles a stream as firmware must. It opens no socket and reads no clock. */
export class VirtualBoard implements BoardView {
  readonly #options: BoardOptions;
  readonly #intake: RecordIntake;
  readonly #counters = { pictures: 0, lostShowNow: 0, ignored: 0, overruns: 0, holdsExpired: 0 };
  readonly #modules = new Map<number, BoardModule>();
  #ownAddresses: ReadonlySet<number> | undefined;
  #mounting: Mounting | undefined;
  #descriptor: Descriptor | undefined;
  #mountedDescriptor: Descriptor | undefined;
  #descriptorBytes: Buffer | undefined;
  #panels = new Map<number, Panel>();
  /** The kind of module that it drives: the descriptor's panel, or until one comes, the first record's. */
  #format: Format | undefined;
  /** The records of the tick that waits for "show now", by address. */
  readonly #staged = new Map<number, ModuleRecord[]>();
  #stagedTick = 0;
  #nowMs = 0;
  #dueMs = Infinity;
  #revision = 0;

  constructor(options: BoardOptions = {}) {
    this.#options = options;
    this.#ownAddresses = fixedAddresses(options);
    this.#intake = new RecordIntake({
      record: (record) => this.#receive(record),
      damage: (damage) => options.onDamage?.(damage),
      restart: () => this.#staged.clear(),
    });
  }

  /** The stream's descriptor; on a scrambled board, with the modules where they are really mounted. */
  get descriptor(): Descriptor | undefined {
    return this.#mountedDescriptor ?? this.#descriptor;
  }

  /** The descriptor as the stream gave it. */
  get streamDescriptor(): Descriptor | undefined {
    return this.#descriptor;
  }

  /** The addresses that it has modules for, rising: those that it was given, or else those of the descriptor. */
  get ownAddresses(): number[] {
    const described = this.#descriptor?.modules.map(({ address }) => address) ?? [];
    return [...(this.#ownAddresses ?? new Set(described))].sort((a, b) => a - b);
  }

  get takesAnyAddress(): boolean {
    return this.#ownAddresses === undefined;
  }

  /** True once a descriptor has listed no more modules than it has, so that no other board can be on its line. */
  get isAlone(): boolean {
    return this.#descriptor !== undefined && this.#descriptor.modules.length <= (this.#ownAddresses?.size ?? Infinity);
  }

  get counters(): BoardCounters {
    return { ...this.#intake.counters, ...this.#counters };
  }

  /** Rises whenever what it shows may have changed. */
  get revision(): number {
    return this.#revision;
  }

  /** The modules that have had a record, rising. */
  get addresses(): number[] {
    return [...this.#modules.keys()].sort((a, b) => a - b);
  }

  levelsOf(address: number): Uint8Array | undefined {
    return this.#modules.get(address)?.levels(this.#panelAt(address));
  }

  activityOf(address: number): Activity {
    return this.#modules.get(address)?.activity ?? 'off';
  }

  /** Bytes of a file, a connection or a serial line, in any pieces. */
  push(bytes: Uint8Array, nowMs: number): void {
    this.advance(nowMs);
    this.#intake.push(bytes);
  }

  /** Gives up on a record that has not come whole: at the end of a datagram, or when a serial line falls silent. */
  flush(): void {
    this.#intake.flush();
  }

  /** The file or connection has ended. Half a tick is never shown; the picture stays until `hold` runs out. */
  end(): void {
    this.#intake.flush();
    this.#intake.forgetNumbers();
    this.#staged.clear();
  }

  /** Each picture that is on show lasts at least this long from its last record, whatever its `hold`. */
  holdAtLeast(holdMs: number): void {
    for (const module of this.#modules.values()) module.holdAtLeast(holdMs);
  }

  /** Lets time pass. */
  advance(nowMs: number): void {
    this.#nowMs = nowMs;
    if (nowMs < this.#dueMs) return;
    this.#dueMs = Infinity;
    this.#revision++;
    for (const [address, module] of this.#modules) {
      if (module.advance(nowMs, this.#panelAt(address))) this.#counters.holdsExpired++;
      this.#dueMs = Math.min(this.#dueMs, module.dueMs);
    }
  }

  #panelAt(address: number): Panel | undefined {
    return this.#panels.get(address) ?? this.#descriptor?.panel;
  }

  #receive(record: StreamRecord): void {
    if (this.#staged.size > 0 && record.tick !== this.#stagedTick) {
      this.#counters.lostShowNow++;
      this.#show();
    }
    if (record.kind === Kind.descriptor) this.#describe(record);
    else this.#stage(record);
    if (record.flags & Flag.showNow && this.#staged.size > 0) this.#show();
  }

  #describe(record: StreamRecord): void {
    const isKnown = this.#descriptorBytes?.equals(record.payload) ?? false;
    const descriptor = isKnown ? this.#descriptor : readDescriptor(record.payload);
    if (!descriptor) this.#counters.ignored++;
    if (!descriptor || this.#options.onRecord?.(record) === false || isKnown) return;
    const { scheme, width, height, layers } = descriptor.panel;
    const format = { scheme: SCHEMES[scheme].number, width, height, layers: layers.length };
    if (this.#format && !isSameFormat(this.#format, format)) {
      this.#mounting = undefined;
      this.#modules.clear();
      this.#staged.clear();
    }
    this.#format = format;
    this.#descriptor = descriptor;
    this.#descriptorBytes = Buffer.from(record.payload);
    this.#panels = new Map(descriptor.modules.map((module) => [module.address, panelOf(descriptor, module)]));
    if (this.#options.scramble) this.#mount(this.#options.scramble, descriptor);
    this.#revision++;
  }

  /** Modules are mounted once. No later descriptor moves them, or adds to them. */
  #mount(scramble: Scramble, descriptor: Descriptor): void {
    this.#mounting ??= mount(scramble, this.ownAddresses, descriptor);
    this.#ownAddresses ??= new Set(this.ownAddresses);
    this.#mountedDescriptor = asMounted(descriptor, this.#mounting);
  }

  #stage(record: StreamRecord): void {
    const { payload, ...header } = record;
    const bytes = bytesPerModule(header);
    const isRefused = this.#descriptor !== undefined && this.#options.canShow?.(this.#descriptor) === false;
    if (bytes === undefined || isRefused || !isSameFormat((this.#format ??= header), header)) {
      this.#counters.ignored++;
      return;
    }
    if (this.#options.onRecord?.(record) === false) return;
    this.#stagedTick = header.tick;
    for (let index = 0; index < header.count; index++) {
      if (this.#ownAddresses?.has(header.address + index) === false) continue;
      const part = new ModuleRecord(header, new Uint8Array(payload.subarray(index * bytes, (index + 1) * bytes)));
      const waiting = getOrAdd(this.#staged, header.address + index, () => []);
      if (waiting.push(part) > MAX_STAGED) {
        waiting.shift();
        this.#counters.overruns++;
      }
    }
  }

  #show(): void {
    const isEpaperPanel = isEpaper(schemeOf(this.#format!)!);
    for (const [address, records] of this.#staged) {
      const module = getOrAdd(this.#modules, address, () => new BoardModule(isEpaperPanel));
      const panel = this.#panelAt(address);
      for (const record of records) {
        if (!module.take(record, this.#nowMs, panel)) this.#counters.overruns++;
        if (this.#options.instant) module.playUntil(Infinity, panel);
      }
      this.#dueMs = Math.min(this.#dueMs, module.dueMs);
    }
    this.#staged.clear();
    this.#counters.pictures++;
    this.#revision++;
    this.#options.onPicture?.(this.#stagedTick);
  }
}
