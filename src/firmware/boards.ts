export const BOARD_NAMES = ['pico', 'stm32f103'] as const;
export type BoardName = (typeof BOARD_NAMES)[number];

export const INPUTS = ['stream', 'dmx'] as const;
export type Input = (typeof INPUTS)[number];

/** A port of the firmware. Its sources are in `firmware/`, in a folder of its name. */
export interface Board {
  readonly title: string;
  readonly cpu: string;
  /** The processor's cycle, of which a step of the bus is a whole number. */
  readonly cycleNs: number;
  /** What the processor allows: cycles a second, and those times the clocks in a subframe. */
  readonly highestRate: number;
  readonly mostClocksTimesRate: number;
  readonly mostLanes: number;
  readonly highestBaud: number;
  /** Longer records are read as they arrive, and not kept. */
  readonly recordBufferBytes: number;
  /** How many play-once records can wait: a power of two. */
  readonly onceSlots: number;
  readonly flashBytes: number;
  readonly ramBytes: number;
  /** What the stack, the line's buffers and the small variables leave of it. */
  readonly pictureRamBytes: number;
}

export const BOARDS: Readonly<Record<BoardName, Board>> = {
  // PIO clocks the bus, so it is mostly the driver chips that limit its rate.
  pico: {
    title: 'Raspberry Pi Pico',
    cpu: 'cortex-m0plus',
    cycleNs: 8,
    highestRate: 720,
    mostClocksTimesRate: Infinity,
    mostLanes: 4,
    highestBaud: 3_000_000,
    recordBufferBytes: 8192,
    onceSlots: 16,
    flashBytes: 2048 * 1024,
    ramBytes: 264 * 1024,
    pictureRamBytes: 220 * 1024,
  },
  // Its processor clocks the bus, and these rates leave it about half of its time for the line and for new pictures.
  stm32f103: {
    title: 'STM32F103',
    cpu: 'cortex-m3',
    cycleNs: 1000 / 72,
    highestRate: 300,
    mostClocksTimesRate: 7200,
    mostLanes: 1,
    highestBaud: 1_000_000,
    recordBufferBytes: 52,
    onceSlots: 2,
    flashBytes: 64 * 1024,
    ramBytes: 20 * 1024,
    pictureRamBytes: 17_700,
  },
};
