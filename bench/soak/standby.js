// An owner and a standby, each killed, frozen, cut off and stopped. Its arguments are the duration and the seed.
import { setTimeout as sleep } from 'node:timers/promises';
import { CLAIM_EVERY_MS, SILENCE_MS } from '../../dist/stream/ownership.js';
import { FAULTS, startTwoBridges } from '../support/two-bridges.js';
import { seeded } from '../../test/support/random.js';

const [durationMs, seed] = process.argv.slice(2).map(Number);
const random = seeded(seed);
const complaints = [];
const complain = (what) => complaints.push(what) <= 10 && console.log(`WRONG (standby): ${what}`);

const startMs = performance.now();
const { boards, settled, shown } = await startTwoBridges(complain);

/** Each gives the bridge that should then have the wall. */
const EVENTS = {};
for (const isOwner of [true, false])
  for (const [name, { begin, end }] of Object.entries(FAULTS))
    EVENTS[`${name}s of the ${isOwner ? 'owner' : 'standby'}`] = async (owner, standby) => {
      const [hit, spared] = isOwner ? [owner, standby] : [standby, owner];
      const beganMs = performance.now();
      begin(hit);
      await shown(spared);
      // Some faults outlast the connection, and some do not.
      await sleep(random() ** 3 * Math.min(6000, durationMs / 20));
      await end(hit);
      // TCP may stay silent after a short cut, and the owner hears of that only when a board misses its standby.
      if (name === 'cut') await sleep(Math.max(0, beganMs + SILENCE_MS + 2 * CLAIM_EVERY_MS - performance.now()));
      return spared;
    };
EVENTS['hand-overs'] = async (owner, standby) => {
  const isOwner = random() < 0.5;
  const request = { method: 'PUT', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify({ isOwner }) };
  await (isOwner ? standby : owner).ask('/api/owner', request);
  await shown(standby);
  return standby;
};

const names = Object.keys(EVENTS);
const counts = Object.fromEntries(names.map((name) => [name, 0]));
try {
  let [owner, standby] = await settled();
  // Even a short run kills, freezes and cuts off the owner.
  for (let step = 0; (step < 3 || performance.now() - startMs < durationMs) && complaints.length === 0; step++) {
    const name = names[step] ?? names[Math.floor(random() * names.length)];
    counts[name]++;
    const before = boards.map(({ owners }) => owners.length);
    const next = await EVENTS[name](owner, standby);
    const expected = next === owner ? [] : [next.number];
    [owner, standby] = await settled();
    for (const [at, { owners }] of boards.entries()) {
      const turns = owners.slice(before[at]).map(({ number }) => number);
      if (turns.join() !== expected.join())
        complain(`in one of the ${name}, board ${at} went to bridges [${turns}], not [${expected}]`);
    }
  }
} catch (error) {
  complain(error.message);
}

const listed = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
console.log(`Two bridges with seed ${seed}: ${listed.join(', ')}.`);
console.log(`Pictures checked: ${boards[0].pictures + boards[1].pictures}. Wrong: ${complaints.length}.`);
process.exit(complaints.length === 0 ? 0 : 1);
