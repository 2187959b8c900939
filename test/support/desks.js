// Made-up desks with the habits of real ones. The tests play them on a model clock, and the soak through real sockets.
import { shuffled } from './random.js';

const between = (random, low, high) => low + random() * (high - low);
const oneOf = (random, items) => items[Math.floor(random() * items.length)];

/**
 * A desk's habits. Those left out are the ones whose frames timing cannot find. So a desk counts up or down if it is never
 * silent, comes in clumps, or sends only changes at over 50 Hz; and one in clumps sends every universe.
 */
export function randomHabits(random, size = oneOf(random, [2, 3, 4, 6, 6, 6, 8, 12, 16, 24])) {
  const chance = (share) => random() < share;
  const pacing = oneOf(random, ['burst', 'burst', 'spaced', 'even', 'clumps']);
  const hasSilences = pacing === 'burst' || pacing === 'spaced';
  const orders = hasSilences ? ['up', 'up', 'down', 'rotated', 'fixed', 'shuffled'] : ['up', 'up', 'down'];
  // Two universes count down just as they count up from the middle of a frame.
  const order = size === 2 && !hasSilences ? 'up' : oneOf(random, orders);
  const changes = hasSilences && chance(0.4) ? oneOf(random, ['some', 'lastAlone', 'holds']) : 'all';
  const mayBeFast = changes === 'all' || (size > 2 && (order === 'up' || order === 'down'));
  const rates = [25, 30, 33, 40, 44, 44, 50, ...(mayBeFast ? [60, 100] : [])].filter((rate) => rate * size >= 75);
  const rate = oneOf(random, rates);
  const clump = oneOf(
    random,
    [3, 5, 8, 8, 13].filter((count) => count !== size && (Math.ceil(count / size) * 1000) / rate < 90),
  );
  return {
    size,
    rate,
    laterRate: pacing !== 'clumps' && chance(0.25) ? oneOf(random, rates) : rate,
    pacing,
    clump,
    order,
    /** The share of its period that a frame takes. */
    spread: { spaced: between(random, 0.1, 0.3), even: between(random, 0.7, 1) }[pacing] ?? 0.01,
    jitter: chance(0.5) ? between(random, 0, 0.08) : 0,
    pauseMs: pacing === 'burst' && chance(0.3) ? 3 : 0,
    changes,
    sync: oneOf(random, ['never', 'never', 'never', 'always', 'stops', 'starts']),
    loss: pacing !== 'clumps' && chance(0.25) ? 0.005 : 0,
    startsAt: chance(0.3) ? Math.floor(random() * size) : 0,
  };
}

function orderOf({ size, order }, random) {
  const up = [...Array(size).keys()];
  const turn = 1 + Math.floor(random() * (size - 1));
  const usual = {
    down: up.toReversed(),
    rotated: [...up.slice(turn), ...up.slice(0, turn)],
    fixed: shuffled(up, random),
  };
  return () => (order === 'shuffled' ? shuffled(up, random) : (usual[order] ?? up));
}

function isChanged({ changes, size }, universe, number, atMs, random) {
  if (number === 1 || changes === 'all') return true;
  if (changes === 'lastAlone') return number % 4 !== 0 || universe === size - 1;
  return changes === 'some' ? random() < 0.6 : atMs % 3000 < 1200;
}

/**
 * A desk's frames, for ever. Each has its `number` from 1, and `packets` with the time that each arrives, its `universe`
 * from 0, and `version`, the frame in which that last changed. A packet that `isLost` never arrives. `syncMs` is when its
 * sync packet does, if it has one. `turnMs` is when the desk changes its rate, and starts or stops its sync.
 */
export function* framesOf(habits, random, turnMs = 1500) {
  const { size, pacing, spread, jitter, pauseMs, sync, loss, startsAt, clump } = habits;
  const nextOrder = orderOf(habits, random);
  const versions = Array(size).fill(0);
  // Keep-alives are a second apart, and staggered.
  const dueMs = versions.map((_, universe) => 100 + (universe * 900) / size);
  let [startMs, latestMs, sent] = [0, 0, 0];
  for (let number = 1; ; number++) {
    const periodMs = 1000 / (startMs < turnMs ? habits.rate : habits.laterRate);
    const gapMs = (periodMs * spread) / size;
    const packets = [];
    let atMs = startMs + random() * jitter * periodMs;
    for (const universe of nextOrder()) {
      const changes = isChanged(habits, universe, number, startMs, random);
      if (changes) versions[universe] = number;
      else if (startMs < dueMs[universe]) continue;
      while (dueMs[universe] <= startMs) dueMs[universe] += 1000;
      if (packets.length === size >> 1) atMs += pauseMs;
      const isMissed = number === 1 && packets.length < startsAt;
      // A clump is handed over when its last packet has been sent.
      const lateFrames =
        pacing === 'clumps' && !isMissed ? Math.floor((packets.length + clump - 1 - (sent++ % clump)) / size) : 0;
      latestMs = Math.max(latestMs + 0.01, atMs + lateFrames * periodMs);
      packets.push({ atMs: latestMs, universe, version: versions[universe], isLost: isMissed || random() < loss });
      atMs += gapMs;
    }
    const syncs = sync === 'always' || sync === (startMs < turnMs ? 'stops' : 'starts');
    yield { number, packets, syncMs: syncs && packets.length > 0 ? (latestMs += 0.01) : undefined };
    startMs += periodMs;
  }
}
