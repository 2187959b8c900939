// npm run soak [-- --for 1h --seed 1]: a bridge under faults, in a private network. Exits 1 if anything was wrong.
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { parseDuration } from '../dist/common/duration.js';
import { runIsolated } from './support/isolate.js';

const { values } = parseArgs({
  options: { for: { type: 'string', default: '1h' }, seed: { type: 'string', default: '1' } },
});
const durationMs = parseDuration(values.for);
if (!(durationMs >= 10_000 && durationMs <= 24 * 3_600_000) || !/^\d+$/.test(values.seed)) {
  console.error('--for takes a duration from 10s to 24h, and --seed a whole number.');
  process.exit(2);
}
// The walls run side by side, each in a network of its own.
const statuses = await Promise.all(
  ['soak/show.js', 'soak/paper.js', 'soak/sign.js', 'soak/standby.js'].map((script) =>
    runIsolated(fileURLToPath(new URL(script, import.meta.url)), [String(durationMs), values.seed]),
  ),
);
process.exitCode = Math.max(...statuses);
