import { launch, onItsCore } from '../support/processes.js';
import { bridgeRun, keptUp } from '../support/rigs.js';

export const title = '1,024 sACN universes to drive records, beside a process that keeps one core busy';

const SPIN = 'for (const endMs = Date.now() + 120_000; Date.now() < endMs; );';

export async function measure({ quick }) {
  const load = { universes: 1024, format: 'drive', seconds: quick ? 1 : 3 };
  const beside = async (label, prefix, reader) => {
    const spinner = launch([...prefix, process.execPath, '-e', SPIN]);
    const run = await bridgeRun({ ...load, reader });
    await spinner.stop();
    return keptUp(label, run);
  };
  // Only the first has a target, and only for its loss: the others show how far that holds.
  const untargeted = (row) => ({ ...row, target: undefined });
  const [rate, lost, ...rest] = await beside('On any core', []);
  return [
    rate,
    lost,
    ...rest.map(untargeted),
    ...(await beside("On the bridge's own core", onItsCore)).map(untargeted),
    ...(await beside('On any core, fallback reader', [], 'dgram')).map(untargeted),
  ];
}
