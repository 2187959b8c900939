import { getOrAdd, grouped } from '../common/maps.js';
import type { Notify } from '../common/notice.js';
import { namedModules } from '../common/ranges.js';
import type { Warning } from '../model/status.js';
import type { OutputModule } from '../stream/module-records.js';
import type { EpaperDestination } from './destination.js';
import { EpaperHistory, type Tile } from './history.js';

const keyOf = ({ address, width, height, isRecording }: Tile): string => [address, width, height, isRecording].join();

const boardKeyOf = ({ tile, destination, boardAddress }: EpaperHistory): string =>
  [keyOf({ ...tile, address: boardAddress ?? -1 }), destination].join();

const isZero = (charge: Float64Array): boolean => charge.every((each) => each === 0);

/** Its count is zero, so nothing is lost if it goes to another destination. */
const isSpare = ({ charge, inFlight, isUnknown }: EpaperHistory): boolean =>
  !inFlight && !isUnknown && isZero(charge.least) && isZero(charge.most);

/**
 * The histories of a wall's e-paper. Nobody can tell a board with a new name from another board, or a tile that was moved
 * from one that was renumbered. So each history counts only its own records, and allows for those that may share its tile.
 * This class keeps them in memory; `StateFile` keeps them on disk.
 */
export class Ledger {
  /** False while it is not yet known whether it can be saved. */
  isOpen = true;
  /** Why it cannot be saved, if it should be. */
  fault: string | undefined;
  /** Its file was once lost, so every tile may have any charge. */
  protected isLost = false;
  protected readonly notify: Notify;
  readonly #byModule = new Map<string, EpaperHistory[]>();
  readonly #byBoardAddress = new Map<string, Set<EpaperHistory>>();
  #ofOtherWalls = new Map<string, EpaperHistory[]>();
  /** The addresses on each destination that other processes drive. */
  #shared = new Map<string, Set<number>>();
  readonly #logged = new Set<string>();

  constructor(notify: Notify = () => undefined) {
    this.notify = notify;
  }

  get all(): EpaperHistory[] {
    return [...this.#byModule.values()].flat().filter(Boolean);
  }

  get warnings(): Warning[] {
    return balancingWarnings(this.all.filter(({ assignment }) => assignment));
  }

  /** Logs each of these histories' warnings, the first time that it comes. */
  logWarnings(histories: readonly EpaperHistory[]): void {
    for (const { code, message, cure } of balancingWarnings(histories)) {
      if (!this.#logged.has(message)) this.notify({ level: 'warning', event: code, message: `${message} ${cure}` });
      this.#logged.add(message);
    }
  }

  /** True if a crash would now lose nothing that was counted before the call. */
  save(): Promise<boolean> {
    return Promise.resolve(true);
  }

  historyOf({ address, boardAddress, panel }: OutputModule, destination: EpaperDestination): EpaperHistory {
    const { name, isRecording } = destination;
    const tile = { address, width: panel.width, height: panel.height, isRecording };
    const copies = this.#byModule.get(keyOf(tile)) ?? [];
    // A module that is sent to two boards at once has two tiles.
    const earlier = copies
      .filter((each) => each.destination === name || !destination.isElsewhere(each.destination, address))
      .sort((a, b) => b.revision - a.revision);
    const history =
      earlier.find((each) => each.destination === name && each.boardAddress === boardAddress) ??
      earlier.find((each) => isRecording || isSpare(each)) ??
      new EpaperHistory(tile, copies.length);
    this.#place(history, name, boardAddress);
    const [latest] = earlier;
    if (latest && latest !== history && !isRecording) takeOverPicture(history, latest);
    if (isRecording) return history;
    const key = boardKeyOf(history);
    const others = new Set([...earlier, ...this.#byBoardAddress.get(key)!, ...(this.#ofOtherWalls.get(key) ?? [])]);
    history.others = [...others].filter((other) => other !== history);
    history.isUnknown ||= this.isLost;
    history.isShared ||= this.#shared.get(name)?.has(boardAddress) ?? false;
    return history;
  }

  /** Of two versions of one history, the later is kept. */
  protected keep(history: EpaperHistory): void {
    const copies = getOrAdd(this.#byModule, keyOf(history.tile), () => []);
    const before = copies[history.copy];
    if (before && history.revision <= before.revision) return;
    if (before) this.#byBoardAddress.get(boardKeyOf(before))?.delete(before);
    copies[history.copy] = history;
    getOrAdd(this.#byBoardAddress, boardKeyOf(history), () => new Set()).add(history);
  }

  /** Takes note of what other walls have sent, and of the board addresses that other processes are driving. */
  protected allowFor(histories: readonly EpaperHistory[], shared: Map<string, Set<number>>): void {
    this.#ofOtherWalls = grouped(histories, boardKeyOf);
    this.#shared = shared;
  }

  #place(history: EpaperHistory, destination: string, boardAddress: number): void {
    if (history.destination === destination && history.boardAddress === boardAddress) return;
    this.#byBoardAddress.get(boardKeyOf(history))?.delete(history);
    [history.destination, history.boardAddress, history.isShared] = [destination, boardAddress, false];
    history.assignment = undefined;
    history.revision++;
    getOrAdd(this.#byModule, keyOf(history.tile), () => [])[history.copy] = history;
    getOrAdd(this.#byBoardAddress, boardKeyOf(history), () => new Set()).add(history);
  }
}

/** The module has left `before`, which may have been wiped for an update that must now come by another way. */
function takeOverPicture(history: EpaperHistory, before: EpaperHistory): void {
  history.shown.set(before.shown);
  history.shownAs = before.shownAs;
  history.isWiped ||= before.isWiped;
  history.revision = before.revision + 1;
  before.assignment = undefined;
}

function balancingWarnings(histories: readonly EpaperHistory[]): Warning[] {
  const warned = histories.filter(({ warning }) => warning);
  return [...grouped(warned, ({ warning }) => warning!.message)].map(([message, group]) => ({
    code: 'paper-balancing',
    message: `E-paper ${namedModules([...new Set(group.map(({ tile }) => tile.address))])}: ${message}.`,
    cure: group[0]!.warning!.cure,
  }));
}
