import { describeLosses } from '../../../simulation/board/losses.js';
import type { VirtualBoard } from '../../../simulation/board/virtual-board.js';
import { formatRanges } from '../../../common/ranges.js';
import { counted } from '../../../common/text.js';
import { isEpaper } from '../../../model/panel.js';
import type { Descriptor } from '../../../stream/descriptor.js';

/** A noisy line loses records all the time, so losses are logged no more often than this. */
const LOSSES_EVERY_MS = 2000;

/** Puts what happens on a virtual board into words. */
export class BoardReport {
  readonly #board: VirtualBoard;
  #descriptor: Descriptor | undefined;
  #driven = new Set<number>();
  #losses = '';
  #lossesAtMs = -Infinity;
  #rate = { pictures: 0, atMs: performance.now(), perSecond: 0 };

  constructor(board: VirtualBoard) {
    this.#board = board;
  }

  /** What has changed since the last call. */
  news(nowMs: number): string[] {
    const { streamDescriptor: descriptor, counters } = this.#board;
    const lines: string[] = [];
    if (descriptor && descriptor !== this.#descriptor) {
      const { name, width, height, panel, modules } = (this.#descriptor = descriptor);
      const addresses = formatRanges(modules.map(({ address }) => address));
      lines.push(`The stream is for ${name}: ${width}x${height}, ${panel.scheme}, modules ${addresses}.`);
    }
    lines.push(...this.#moduleNews());
    const losses = describeLosses(counters).join(', ');
    if (losses !== this.#losses && nowMs - this.#lossesAtMs >= LOSSES_EVERY_MS) {
      [this.#losses, this.#lossesAtMs] = [losses, nowMs];
      lines.push(`Losses so far: ${losses}.`);
    }
    const { pictures, atMs } = this.#rate;
    if (nowMs - atMs >= 1000) {
      const perSecond = Math.round(((counters.pictures - pictures) * 1000) / (nowMs - atMs));
      this.#rate = { pictures: counters.pictures, atMs: nowMs, perSecond };
    }
    return lines;
  }

  /** The lines under the picture. */
  status(): string[] {
    const { descriptor, counters } = this.#board;
    if (counters.bytes === 0) return ['Waiting for a stream.'];
    const driven = descriptor
      ? `${this.#driven.size} of ${counted(this.#board.ownAddresses.length, 'module')} showing`
      : 'Waiting for a descriptor, which UDP and serial repeat every 10 s';
    return [`${driven}; ${counted(this.#rate.perSecond, 'tick')} a second`, this.#lossesLine()];
  }

  totals(): string {
    const { pictures, records, bytes } = this.#board.counters;
    return `Took up ${counted(pictures, 'tick')} from ${counted(records, 'record')} in ${counted(bytes, 'byte')}. ${this.#lossesLine()}`;
  }

  #lossesLine(): string {
    return `Losses: ${describeLosses(this.#board.counters).join(', ') || 'none'}.`;
  }

  #moduleNews(): string[] {
    const board = this.#board;
    const keepsPicture = board.descriptor !== undefined && isEpaper(board.descriptor.panel.scheme);
    const before = this.#driven;
    const now = (this.#driven = new Set(
      board.addresses.filter((address) => keepsPicture || board.activityOf(address) !== 'off'),
    ));
    const started = formatRanges([...now].filter((address) => !before.has(address)));
    const stopped = formatRanges([...before].filter((address) => !now.has(address)));
    return [
      ...(started ? [`Driving modules ${started}.`] : []),
      ...(stopped ? [`Modules ${stopped} dropped to 0 V: they have had no record to repeat within hold.`] : []),
    ];
  }
}
