import { onTestFinished } from 'vitest';
import { Output } from '../../src/output/lifecycle/output.js';
import { OwnRelays } from '../../src/output/links/own-relays.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { levelsFor } from '../simulation/board/streams.js';
import { eventually } from '../support/processes.js';

export const settingsFor = (wall, to, addresses = wall.modules.map(({ address }) => address)) => ({
  target: parseTarget(to),
  addresses,
});

/** An output with a stand-in for the bridge's clock. It has no picture until `show` is called. */
export function startOutput(wall, to, { addresses, isTicking = true } = {}) {
  const notices = [];
  const relays = new OwnRelays();
  const output = new Output(wall, settingsFor(wall, to, addresses), (notice) => notices.push(notice), { relays });
  const revisions = new Uint32Array(wall.modules.length);
  let [levels, tick] = [levelsFor(wall, 0), 0];
  const rig = {
    output,
    notices,
    relays,
    /** Called before each tick. */
    onTick: undefined,
    events: () => notices.map(({ event }) => event.replace('output-', '')),
    state: (resets = []) => ({ tick: tick++, nowMs: performance.now(), levels, revisions, resets }),
    show(seed) {
      revisions.fill(revisions[0] + 1);
      return (levels = levelsFor(wall, seed));
    },
    tick: (resets) => output.tick(rig.state(resets)),
    becomes: (state) =>
      eventually(
        () => output.status().state === state,
        () => `${state}, not ${JSON.stringify(output.status())}`,
      ),
  };
  const timer = isTicking
    ? setInterval(() => {
        rig.onTick?.();
        rig.tick();
      }, 10)
    : undefined;
  onTestFinished(() => {
    clearInterval(timer);
    return output.close();
  });
  return rig;
}
