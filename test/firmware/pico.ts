import { GPIOPinState, Simulator } from 'rp2040js';
import { decodeBlock } from 'uf2';
import { Chips } from './chips.js';

const FLASH = 0x1000_0000;
const BOOT2 = 0x2004_1f00;
const [ADDRESS_PIN, SUPPLY_PIN, DRIVER_PIN] = [8, 18, 19];
const [BUSY, TX_FULL, TX_QUEUE] = [1 << 3, 1 << 5, 32];
/** The pin of each bit of a sample. The HV57708's next bit is BL, which is tied high. */
const HD66204_PINS = [...Array(8).keys()];
const HV57708_PINS = [...Array(16).keys(), 20, 21, 22];

/** A Pico in rp2040js, with driver chips on its bus and a line to its UART. */
export class Pico {
  chips = new Chips();
  /** The bytes that it has sent. */
  said = [];
  /** Each time that its RS-485 driver was on: `{ fromMs, toMs, bytes }`, with the bytes that left whole meanwhile. */
  driven = [];
  /** The processor's cycles while awake. */
  busyCycles = 0;
  hasWatchdogFired = false;

  /** `after` is a Pico whose watchdog has fired, and of which this is the restart. `hv57708s` replace the HD66204s. */
  constructor(uf2, { address = 0, after, hv57708s, isWatched = true } = {}) {
    const { rp2040, clock } = new Simulator();
    Object.assign(this, { mcu: rp2040, clock, watchdog: rp2040.findPeripheral(0x4005_8000) });
    for (let at = 0; at < uf2.length; at += 512) {
      const { payload, flashAddress } = decodeBlock(uf2.subarray(at, at + 512));
      rp2040.flash.set(payload, flashAddress - FLASH);
    }
    // The boot ROM's part.
    rp2040.sram.set(rp2040.flash.subarray(0, 256), BOOT2 - 0x2000_0000);
    rp2040.core.PC = rp2040.core.SP = BOOT2;

    this.watchdog.onWatchdogTrigger = () => {
      this.hasWatchdogFired = true;
      this.watchdog.alarm.enable = false;
    };
    if (after) Object.assign(this.watchdog, { reason: after.watchdog.reason, scratchData: after.watchdog.scratchData });
    this.#timeAnswers();
    this.setAddress(address);
    if (hv57708s) this.chips = hv57708s;
    if (isWatched) this.#watchBus(hv57708s ? HV57708_PINS : HD66204_PINS, hv57708s ? 1 << 19 : 0);
    this.#pacePio();
  }

  get ms() {
    return this.clock.nanos / 1e6;
  }

  get isSupplyOn() {
    return this.mcu.gpio[SUPPLY_PIN].value === GPIOPinState.High;
  }

  setAddress(address) {
    for (let bit = 0; bit < 8; bit++) this.mcu.gpio[ADDRESS_PIN + bit].setInputValue(Boolean((address >> bit) & 1));
  }

  /**
   * Runs while these symbols arrive at the UART's own baud rate. They may have the flags of its data register. rp2040js
   * interrupts for each one, where the chip waits for 16, so a test of load hands them over `atOnce`.
   */
  send(symbols, { bitsEach = 10, atOnce = 1 } = {}) {
    const symbolNs = (bitsEach * 1e9) / this.mcu.uart[0].baudRate;
    const startMs = this.ms;
    for (let at = 0; at < symbols.length; at += atOnce) {
      const arrived = symbols.slice(at, at + atOnce);
      this.runUntil(startMs + ((at + arrived.length) * symbolNs) / 1e6);
      for (const symbol of arrived) this.mcu.uart[0].feedByte(symbol);
    }
    return this;
  }

  runUntil(ms) {
    const { mcu, clock } = this;
    const endNs = ms * 1e6;
    while (clock.nanos < endNs && !this.hasWatchdogFired) {
      if (mcu.core.waiting) {
        clock.tick(Math.min(clock.nanosToNextAlarm, Math.ceil(endNs - clock.nanos)));
      } else {
        const cycles = mcu.core.executeInstruction();
        this.busyCycles += cycles;
        clock.tick((cycles * 1e9) / mcu.clkSys);
      }
    }
    return this;
  }

  run(ms) {
    return this.runUntil(this.ms + ms);
  }

  #watchBus(busPins, tiedHigh) {
    let pins = tiedHigh;
    for (const [bit, pin] of busPins.entries())
      this.mcu.gpio[pin].addListener((state) => {
        pins = state === GPIOPinState.High ? pins | (1 << bit) : pins & ~(1 << bit);
        this.chips.see(pins, this.clock.nanos);
      });
    this.mcu.gpio[SUPPLY_PIN].addListener((state) => {
      if (state === GPIOPinState.High) this.wasDarkAtSupplyOn = this.chips.isDark;
    });
  }

  /** rp2040js sends a byte in no time, so this gives its transmitter a queue and the line's speed. */
  #timeAnswers() {
    const [uart] = this.mcu.uart;
    const leaving = [];
    let freeAtMs = 0;
    uart.onByte = (byte) => {
      const fromMs = Math.max(freeAtMs, this.ms);
      leaving.push({ byte, fromMs, toMs: (freeAtMs = fromMs + 10_000 / uart.baudRate) });
      this.said.push(byte);
    };
    const flags = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(uart), 'flags').get;
    const queued = () => ((freeAtMs - this.ms) * uart.baudRate) / 10_000;
    Object.defineProperty(uart, 'flags', {
      get: () => flags.call(uart) | (queued() > 0 ? BUSY : 0) | (queued() > TX_QUEUE ? TX_FULL : 0),
    });
    this.mcu.gpio[DRIVER_PIN].addListener((state, before) => {
      if (state === GPIOPinState.High) this.driven.push({ fromMs: this.ms });
      if (before !== GPIOPinState.High) return;
      const turn = Object.assign(this.driven.at(-1), { toMs: this.ms });
      turn.bytes = leaving
        .filter(({ fromMs, toMs }) => fromMs >= turn.fromMs && toMs <= turn.toMs)
        .map(({ byte }) => byte);
    });
  }

  /** rp2040js steps PIO by the host's timers and ignores its divider, so this steps it by the emulated clock. */
  #pacePio() {
    const { mcu, clock } = this;
    const [pio] = mcu.pio;
    const [machine] = pio.machines;
    const alarm = clock.createAlarm(() => pio.run());
    let owed = 0;
    pio.run = () => {
      const before = machine.cycles;
      machine.step();
      pio.checkChangedPins();
      // A fractional divider makes steps of whole cycles, some one longer than others.
      owed += Math.max(1, machine.cycles - before) * (machine.clockDivInt + machine.clockDivFrac / 256);
      if (machine.enabled) alarm.schedule((Math.floor(owed) * 1e9) / mcu.clkSys);
      owed %= 1;
    };
  }
}
