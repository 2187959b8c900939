import { statSync } from 'node:fs';
import { isEpaper } from '../model/panel.js';
import type { Target } from '../model/target.js';
import type { Wall } from '../model/wall.js';
import { placeName } from '../output/targets/destination.js';

/** Where an output leads. `isElsewhere` is true for a board that another output sends this module to. */
export interface PaperPlace {
  readonly name: string;
  readonly isRecording: boolean;
  isElsewhere(place: string, address: number): boolean;
}

/** A pipe may lead to a board, but a file cannot. */
function isRecording(target: Target): boolean {
  if (target.kind !== 'file') return false;
  try {
    return !statSync(target.path).isFIFO();
  } catch {
    return true;
  }
}

export function paperPlace({ outputs, panel }: Wall, target: Target): PaperPlace {
  let carried: Set<string> | undefined;
  return {
    name: placeName(target),
    isRecording: isEpaper(panel.scheme) && isRecording(target),
    isElsewhere(place, address) {
      carried ??= new Set(
        outputs.flatMap((output) => {
          const name = placeName(output.target);
          return output.addresses.map((each) => `${each} ${name}`);
        }),
      );
      return carried.has(`${address} ${place}`);
    },
  };
}
