import type { Overlay } from '../../colour/overlay.js';
import { misplacedData } from '../../diagnosis/missing-data.js';
import { Receiver } from '../../input/receiver.js';
import type { Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import type { CapturedPacket } from '../../protocols/capture/timeline.js';

/** A recording's DDP is played whether or not the wall listens for it. */
const withDdp = (wall: Wall): Wall => ({ ...wall, input: { ...wall.input, ddp: true } });

/** What the desks in a recording show. They have a receiver of their own, which runs on the recording's time. */
export class RecordingPicture {
  readonly receiver: Receiver;

  #passStartMs: number;
  #gain = 1;

  constructor(wall: Wall, startMs: number) {
    this.receiver = new Receiver(withDdp(wall), { waitsForMaster: false }, startMs);
    this.#passStartMs = startMs;
  }

  get hasUnshownFrame(): boolean {
    return this.receiver.hasUnshownFrame;
  }

  get nextChangeMs(): number {
    return Math.min(this.receiver.nextEndMs, this.receiver.nextSweepMs);
  }

  put({ protocol, payload, address }: CapturedPacket, atMs: number): void {
    this.receiver.receive(protocol, payload, address, atMs);
  }

  warnings(atMs: number): Warning[] {
    return misplacedData(this.receiver, atMs);
  }

  /** Another pass starts. */
  rewind(atMs: number): void {
    this.receiver.rewind(this.#passStartMs);
    this.#passStartMs = atMs;
  }

  /** Undefined while none of its desks is on show. */
  at(atMs: number): Overlay | undefined {
    this.receiver.advance(atMs);
    this.receiver.markShown();
    const { wall, frame, universes } = this.receiver;
    if (wall.masterSlot === undefined) this.#gain = 1;
    else if (frame.known[wall.masterSlot]) this.#gain = frame.values[wall.masterSlot]! / 255;
    const isShown = universes.some(({ hasPixels, winners }) => hasPixels && winners.length > 0);
    return isShown ? { picture: frame, gain: this.#gain } : undefined;
  }

  reload(wall: Wall): void {
    this.receiver.repatch(withDdp(wall));
  }
}
