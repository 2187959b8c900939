import { formatRanges } from '../../common/ranges.js';
import type { OutputStatus, Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import { noOutputWarnings, outputWarnings } from '../../output/lifecycle/warnings.js';
import type { Engine } from '../engine.js';
import { missingData } from '../../diagnosis/missing-data.js';

function locating({ node }: Engine): Warning[] {
  const { identifying } = node.responders;
  const warnings: Warning[] = [];
  if (node.indicators === 'locate') {
    warnings.push({
      code: 'locate',
      message: 'A console is locating this bridge.',
      cure: "Set the node's indicators back to normal on the console.",
    });
  }
  if (identifying.size > 0) {
    const message = `RDM identify is flashing ${identifying.size === 1 ? 'module' : 'modules'} ${formatRanges(identifying)}.`;
    warnings.push({ code: 'identify', message, cure: 'Turn identify off on the console.' });
  }
  return warnings;
}

/** What is wrong with the input and the outputs now, each with its cure. A fix is an edit to the `saved` wall. */
export function diagnose(
  engine: Engine,
  outputs: readonly OutputStatus[],
  sharedPorts: readonly number[],
  nowMs: number,
  saved: Wall = engine.wall,
): Warning[] {
  const { receiver } = engine;
  const walls = { driven: engine.wall, saved };
  return [
    ...outputWarnings(outputs, walls),
    ...noOutputWarnings(outputs, walls),
    ...missingData(receiver, sharedPorts, nowMs),
    ...engine.compositor.warnings,
    ...receiver.warnings(nowMs),
    ...locating(engine),
  ];
}
