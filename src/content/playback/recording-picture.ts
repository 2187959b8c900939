import { flatten } from '../../colour/blend.js';
import { DdpPicture } from '../../colour/ddp-picture.js';
import type { Overlay } from '../../colour/overlay.js';
import { misplacedData } from '../../diagnosis/missing-data.js';
import { Receiver } from '../../input/receiver.js';
import { controlValues, tintOf } from '../../model/control.js';
import type { Warning } from '../../model/status.js';
import { UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import type { CapturedPacket } from '../../protocols/capture/timeline.js';

/** A recording's DDP is played whether or not the wall listens for it. */
const withDdp = (wall: Wall): Wall => ({ ...wall, input: { ...wall.input, ddp: true } });

/** What the desks in a recording show. They have a receiver of their own, which runs on the recording's time. */
export class RecordingPicture {
  readonly receiver: Receiver;

  #passStartMs: number;
  #master = 255;
  #control = controlValues(() => undefined);
  #ddp: DdpPicture | undefined;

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
    const { masterSlot, controlSlot } = wall;
    const hasDesk = (slot: number): boolean =>
      universes[Math.floor(slot / UNIVERSE_SIZE)]!.winners.some(({ sender }) => sender.protocol !== 'ddp');
    const read = (slot: number): number | undefined =>
      frame.known[slot] && hasDesk(slot) ? frame.values[slot] : undefined;
    this.#master = masterSlot === undefined ? 255 : (read(masterSlot) ?? this.#master);
    if (controlSlot === undefined || hasDesk(controlSlot))
      this.#control = controlValues((offset) => (controlSlot === undefined ? undefined : read(controlSlot + offset)));
    const dimming = { gain: (this.#master / 255) * (this.#control.dimmer / 255), tint: tintOf(this.#control) };
    if (universes.some(({ hasPixels, winners }) => hasPixels && winners.length > 0))
      return { picture: frame, ...dimming };
    if (universes.slice(wall.universes.length).every(({ winners }) => winners.length === 0)) return undefined;
    const picture = (this.#ddp ??= new DdpPicture(wall)).of(frame)?.picture;
    return picture && { picture: flatten(wall, [{ picture, ...dimming }]), gain: 1 };
  }

  reload(wall: Wall): void {
    this.#ddp = undefined;
    this.receiver.repatch(withDdp(wall));
  }
}
