import { statSync } from 'node:fs';
import { isEpaper } from '../model/panel.js';
import type { Target } from '../model/target.js';
import type { Wall } from '../model/wall.js';
import { destinationName } from '../output/targets/destination.js';

/** Where an output leads. `isElsewhere` is true if an output sends the module at `address` to the destination `name`. */
export interface EpaperDestination {
  readonly name: string;
  readonly isRecording: boolean;
  isElsewhere(name: string, address: number): boolean;
}

/** The name under which a target's charge is counted. */
export const ledgerName = (target: Target): string => destinationName(target).replace(/^localhost:/, '127.0.0.1:');

/** A pipe may lead to a board, but a file cannot. */
export function isRecording(target: Target): boolean {
  if (target.kind !== 'file') return false;
  try {
    return !statSync(target.path).isFIFO();
  } catch {
    return true;
  }
}

export function epaperDestination({ outputs, panel }: Wall, target: Target): EpaperDestination {
  let carried: Set<string> | undefined;
  return {
    name: ledgerName(target),
    isRecording: isEpaper(panel.scheme) && isRecording(target),
    isElsewhere(name, address) {
      carried ??= new Set(
        outputs.flatMap((output) => {
          const name = ledgerName(output.target);
          return output.addresses.map((each) => `${each} ${name}`);
        }),
      );
      return carried.has(`${address} ${name}`);
    },
  };
}
