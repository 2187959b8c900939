import { setTimeout as sleep } from 'node:timers/promises';
import { atMost, percentile } from '../support/processes.js';
import { FAULTS, startTwoBridges } from '../support/two-bridges.js';

export const title = "from the owner's fault to the standby's first picture on the last of two boards";

const MEASURES = { kill: 'is killed', freeze: 'freezes', cut: 'loses its cable' };

export async function measure({ quick }) {
  let wrong = 0;
  const { boards, settled, shown } = await startTwoBridges(() => wrong++);
  const rows = [];
  for (const [fault, words] of Object.entries(MEASURES)) {
    const times = [];
    while (times.length < (quick ? 1 : 10)) {
      const [owner, standby] = await settled();
      // The standby's claims come four times a second, so the faults are spread over that time.
      await sleep(times.length * 25);
      const startMs = performance.now();
      FAULTS[fault].begin(owner);
      await shown(standby);
      times.push(Math.max(...boards.map(({ owners }) => owners.at(-1).atMs)) - startMs);
      await FAULTS[fault].end(owner);
    }
    const median = `a median of ${Math.round(percentile(times, 0.5))} ms`;
    rows.push(atMost(2000, `The longest, when the owner ${words}`, Math.max(...times), 'ms', median));
  }
  return [...rows, atMost(0, 'Dark or torn pictures', wrong, '')];
}
