export const BOARD_NAMES = ['pico', 'stm32f103'] as const;
export type BoardName = (typeof BOARD_NAMES)[number];

export const INPUTS = ['stream', 'dmx'] as const;
export type Input = (typeof INPUTS)[number];

/** A port of the firmware. Its sources are in `firmware/`, in a folder of its name. */
export interface Board {
  readonly title: string;
  readonly cpu: string;
  /** Cycles a second, for a module of one layer and of three. */
  readonly highestRate: { readonly oneLayer: number; readonly threeLayers: number };
  readonly highestBaud: number;
  /** Longer records are read as they arrive, and not kept. */
  readonly recordBufferBytes: number;
  /** How many play-once records can wait: a power of two. */
  readonly onceSlots: number;
  readonly flashBytes: number;
  readonly ramBytes: number;
}

export const BOARDS: Readonly<Record<BoardName, Board>> = {
  // Its rates are set by the driver chips, whose clock may reach 4 MHz.
  pico: {
    title: 'Raspberry Pi Pico',
    cpu: 'cortex-m0plus',
    highestRate: { oneLayer: 720, threeLayers: 250 },
    highestBaud: 3_000_000,
    recordBufferBytes: 8192,
    onceSlots: 16,
    flashBytes: 2048 * 1024,
    ramBytes: 264 * 1024,
  },
  // Its processor clocks the bus, and these rates leave it about half of its time for the line and for new pictures.
  stm32f103: {
    title: 'STM32F103',
    cpu: 'cortex-m3',
    highestRate: { oneLayer: 300, threeLayers: 120 },
    highestBaud: 1_000_000,
    recordBufferBytes: 52,
    onceSlots: 2,
    flashBytes: 64 * 1024,
    ramBytes: 20 * 1024,
  },
};
