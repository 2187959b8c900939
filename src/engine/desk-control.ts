import type { Tint } from '../colour/overlay.js';
import type { ClipPlayer } from '../content/clips/clip-player.js';
import type { MergedInput } from '../input/merged.js';
import { CONTROL_CHANNELS, controlValues, FADE_STEP_MS, speedOf, tintOf } from '../model/control.js';
import type { ControlStatus, Warning } from '../model/status.js';
import { DEFAULT_IDLE_AFTER_MS, UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { areAllDesksLater, sentValue } from './driven.js';

const AT_REST = controlValues(() => undefined);

/**
 * The control fixture, but for its dimmer, which is a `DeskMaster`. It tells the clips what the desk asks of them. When
 * its desk is lost, its channels stay as they were for `idle.after`, and then until something else wants the wall.
 */
export class DeskControl {
  state: ControlStatus['state'] = 'absent';
  tint: Tint | undefined;

  readonly #merger: MergedInput;
  readonly #clips: ClipPlayer;
  #values = AT_REST;
  /** The number that was last called, and the clip that it stood for then. */
  #called: { readonly number: number; readonly name?: string } = { number: 0 };
  #sentInTick = -Infinity;
  #lostMs = Infinity;
  #isOverdue = false;
  /** The demo ends to make way for something else, so it is not waited for. */
  #isDemo = false;

  constructor(merger: MergedInput, clips: ClipPlayer) {
    this.#merger = merger;
    this.#clips = clips;
  }

  /** From 0, for the desks' pixels, to 1, for the clip. */
  get mix(): number {
    return this.#values.mix / 255;
  }

  get nextChangeMs(): number {
    return this.state === 'lost' && !this.#isOverdue ? this.#handsBackMs : Infinity;
  }

  get status(): ControlStatus | undefined {
    const { control } = this.#merger.wall.patch;
    return control && { universe: control.universe, channel: control.channel, state: this.state, ...this.#values };
  }

  get warnings(): Warning[] {
    const { number, name } = this.#called;
    if (number === 0 || name !== undefined || this.state !== 'sent') return [];
    const message = `The desk calls clip ${number}, and no clip has that number.`;
    return [{ code: 'no-such-clip', message, cure: `Give a clip "number: ${number}", or change the desk's cue.` }];
  }

  /**
   * Reads the channels from the frame that is about to be shown. `isWanted` says that something else would show if the
   * fixture let go. True in the tick in which a lost desk's wait ends, and the wall should fade to that.
   */
  follow(nowMs: number, isAnyDriven: boolean, isWanted: () => boolean): boolean {
    const merger = this.#merger;
    const slot = merger.wall.controlSlot;
    if (slot === undefined) return false;
    const sent = CONTROL_CHANNELS.map((_, offset) => sentValue(merger, slot + offset));
    if (sent.some((value) => value !== undefined)) {
      [this.state, this.#sentInTick] = ['sent', merger.tick];
      this.#isDemo = merger.universes[Math.floor(slot / UNIVERSE_SIZE)]!.winners.every(({ sender }) => sender.isDemo);
      this.#take(controlValues((offset) => sent[offset]));
    } else if (this.state === 'sent') {
      [this.state, this.#lostMs] = ['lost', nowMs];
    }
    if (this.state !== 'lost') return false;
    this.#isOverdue = nowMs >= this.#handsBackMs;
    // A new desk takes the wall at once, as it does from the idle picture.
    const isReplaced = this.#isDemo || (isAnyDriven && areAllDesksLater(merger, this.#sentInTick));
    const handsBack = this.#isOverdue && (isAnyDriven || isWanted());
    if (isReplaced || handsBack) this.#release();
    return handsBack && !isReplaced;
  }

  reload({ patch }: Wall): void {
    if (!patch.control) this.#release();
  }

  get #handsBackMs(): number {
    return this.#lostMs + (this.#merger.wall.idle?.afterMs ?? DEFAULT_IDLE_AFTER_MS);
  }

  #release(): void {
    if (this.state !== 'absent') this.#take(AT_REST);
    this.state = 'absent';
  }

  #take(values: typeof AT_REST): void {
    const before = this.#values;
    const { cyan, magenta, yellow, clip: number, speed, fade } = (this.#values = values);
    if (cyan !== before.cyan || magenta !== before.magenta || yellow !== before.yellow) this.tint = tintOf(values);
    if (speed !== before.speed) this.#clips.speed = speedOf(speed);
    // Looked up each time, because a reload may give the number to another clip.
    const name = number === 0 ? undefined : this.#merger.wall.clips.find((clip) => clip.number === number)?.name;
    if (name !== this.#called.name) this.#clips.choose('desk', name, { fadeMs: fade * FADE_STEP_MS });
    this.#called = { number, name };
  }
}
