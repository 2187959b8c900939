import { misplacedData } from '../diagnosis/missing-data.js';
import type { Engine } from '../engine/engine.js';
import type { Wall } from '../model/wall.js';
import { atTemperature } from '../wall/temperature.js';
import { wallToDrive, type BridgeOptions } from './options.js';
import type { Outputs } from './outputs.js';
import type { PostFrameGap } from './post-frame-gap.js';
import type { WallRunner } from './wall-session.js';

export interface RunningParts {
  readonly engine: Engine;
  readonly outputs: Outputs;
  readonly postFrameGap: PostFrameGap;
  readonly input: {
    /** Opens the sockets that a wall needs, beside those that are open. */
    prepareFor(wall: Wall): Promise<void>;
    /** Keeps only what the engine's wall needs. */
    follow(): Promise<void>;
  };
  /** It sends one wall's universes, so it is started afresh for each. */
  readonly demo?: { stop(): Promise<void> | undefined; start(): Promise<void> };
  readonly sign?: { readonly temperature: number | undefined; prepare(wall: Wall): Promise<void> };
  /** Is called just before the engine's wall changes. */
  readonly resumeTicks: () => void;
  /** Loads what plays a wall's clips, if it has any. */
  readonly prepareClips?: (wall: Wall) => Promise<void>;
}

/** The steps that take a running bridge from one wall to the next, with no gap in the picture. */
export function wallRunner(parts: RunningParts, options: BridgeOptions): WallRunner {
  const { engine, outputs, postFrameGap, input, demo, resumeTicks } = parts;
  return {
    async prepare(profile) {
      const wall = atTemperature(wallToDrive(profile, options), parts.sign?.temperature);
      try {
        await input.prepareFor(wall);
        await parts.prepareClips?.(wall);
        await parts.sign?.prepare(wall);
        await postFrameGap.next();
        engine.prepare(wall);
      } catch (error) {
        await input.follow();
        throw error;
      }
      return async () => {
        await demo?.stop();
        await postFrameGap.next();
        await outputs.retire(wall);
        // No tick may run between the next three steps, so nothing is awaited.
        resumeTicks();
        outputs.follow(wall);
        engine.reload(wall);
        await input.follow();
        await demo?.start();
      };
    },
    isDeskMisplaced: () => misplacedData(engine.receiver, performance.now()).some(({ fix }) => fix),
    adjust(adjustment) {
      resumeTicks();
      engine.adjust(adjustment(engine.wall));
    },
  };
}
