import { isEpaper, type SchemeName } from '../../model/panel.js';
import type { Damage } from '../../stream/reader.js';
import { Flag, Kind, type RecordHeader, type StreamRecord } from '../../stream/record.js';
import { schemeOf } from './module-record.js';
import { VirtualBoard, type BoardCounters } from './virtual-board.js';

const MAX_DAMAGE_LISTED = 1000;

export type Losses = Omit<BoardCounters, 'bytes' | 'records' | 'pictures' | 'holdsExpired'>;

/** What a stream holds. A null is something that it does not say. */
export interface StreamSummary {
  readonly name: string | null;
  readonly width: number | null;
  readonly height: number | null;
  readonly fps: number | null;
  readonly panel: string | null;
  readonly scheme: SchemeName | null;
  readonly module: { readonly width: number; readonly height: number; readonly layers: number } | null;
  /** The addresses that had a record, and those in the descriptor that had none. */
  readonly modules: readonly number[];
  readonly silentModules: readonly number[];
  readonly subframes: number | null;
  readonly periodUs: number | null;
  /** 0 is for ever. */
  readonly holdMs: number | null;
  readonly beforeLut: boolean;
  readonly bytes: number;
  /** Whole records: the parts of a split payload count as one. */
  readonly records: {
    readonly total: number;
    readonly descriptor: number;
    readonly levels: number;
    readonly drive: number;
  };
  /** Among those records. */
  readonly resets: number;
  readonly updates: number;
  readonly balancing: number;
  /** `count` is of the ticks that have records. */
  readonly ticks: { readonly first: number; readonly last: number; readonly count: number } | null;
  readonly seconds: number | null;
  readonly losses: Losses;
  /** The first 1,000 stretches; `losses.damaged` counts them all. */
  readonly damage: readonly Damage[];
}

/** Reads a stream of any length once, for its summary and its picture. */
export class StreamInspector {
  /** Holds the last picture, or the one at `untilTick`. */
  readonly board: VirtualBoard;

  readonly #counts = { descriptor: 0, levels: 0, drive: 0, resets: 0, updates: 0, balancing: 0 };
  readonly #addresses = new Set<number>();
  readonly #damage: Damage[] = [];
  #ticks: { first: number; last: number; count: number } | null = null;
  /** Tick numbers start again where one recording follows another, so steps are added up. */
  #tickSpan = 0;
  #latest: RecordHeader | undefined;

  constructor(untilTick = Infinity) {
    this.board = new VirtualBoard({
      instant: true,
      onRecord: (record) => {
        this.#count(record);
        return record.tick <= untilTick || (record.kind === Kind.descriptor && !this.board.descriptor);
      },
      onDamage: (damage) => {
        if (this.#damage.length < MAX_DAMAGE_LISTED) this.#damage.push(damage);
      },
    });
  }

  push(bytes: Uint8Array): void {
    this.board.push(bytes, 0);
  }

  /** Ends the stream. */
  finish(): StreamSummary {
    this.board.end();
    const { descriptor: wall, counters } = this.board;
    const { lostRecords, lateRecords, damaged, damagedBytes, incomplete, unknown, lostShowNow, ignored, overruns } =
      counters;
    const { descriptor, levels, drive, ...kinds } = this.#counts;
    const latest = this.#latest;
    const module = latest ?? (wall && { ...wall.panel, layers: wall.panel.layers.length });
    return {
      name: wall?.name ?? null,
      width: wall?.width ?? null,
      height: wall?.height ?? null,
      fps: wall?.fps ?? null,
      panel: wall?.panel.name ?? null,
      scheme: (latest && schemeOf(latest)) ?? wall?.panel.scheme ?? null,
      module: module ? { width: module.width, height: module.height, layers: module.layers } : null,
      modules: [...this.#addresses].sort((a, b) => a - b),
      silentModules: wall?.modules.map(({ address }) => address).filter((each) => !this.#addresses.has(each)) ?? [],
      subframes: latest?.subframes ?? null,
      periodUs: latest?.periodUs ?? null,
      holdMs: latest?.holdMs ?? null,
      beforeLut: ((latest?.flags ?? 0) & Flag.beforeLut) !== 0,
      bytes: counters.bytes,
      records: { total: descriptor + levels + drive, descriptor, levels, drive },
      ...kinds,
      ticks: this.#ticks,
      seconds: wall && this.#ticks ? (this.#tickSpan + 1) / wall.fps : null,
      losses: { lostRecords, lateRecords, damaged, damagedBytes, incomplete, unknown, lostShowNow, ignored, overruns },
      damage: this.#damage,
    };
  }

  #count(record: StreamRecord): void {
    const counts = this.#counts;
    if (record.kind === Kind.descriptor) {
      counts.descriptor++;
      return;
    }
    const { kind, flags, tick, address, count } = record;
    counts[kind === Kind.levels ? 'levels' : 'drive']++;
    const isEpaperPanel = isEpaper(schemeOf(record)!);
    if (flags & Flag.upkeep) {
      counts[isEpaperPanel ? 'balancing' : 'resets']++;
    } else {
      if (isEpaperPanel) counts.updates++;
      this.#latest = record;
    }
    for (let index = 0; index < count; index++) this.#addresses.add(address + index);
    const ticks = (this.#ticks ??= { first: tick, last: tick, count: 1 });
    if (tick === ticks.last) return;
    this.#tickSpan += Math.max(1, (tick - ticks.last) | 0);
    ticks.last = tick;
    ticks.count++;
  }
}
