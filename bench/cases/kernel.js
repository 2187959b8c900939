import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { simdKernel, simdSweepEncoder } from '../../dist/drive/simd-sweep.js';
import { sweepEncoder } from '../../dist/drive/sweep.js';
import { loadPanel } from '../../dist/index.js';
import { atLeast, atMost, folder, here, percentile } from '../support/processes.js';
import { seeded } from '../../test/support/random.js';

export const title = 'the 256 subframes of one 8x8 module';

/** Formula 3, with a comparison for each bit. */
function literal(levels, _from, out) {
  for (let subframe = 0, at = 0; subframe < 256; subframe++)
    for (let layer = 0; layer < 3; layer++)
      for (let row = 0; row < 8; row++) {
        let byte = 0;
        for (let column = 0; column < 8; column++) {
          const level = levels[(row * 8 + column) * 3 + layer];
          if (level > 0 && subframe <= level) byte |= 0x80 >> column;
        }
        out[at++] = byte;
      }
}

function microseconds(action, rounds) {
  const startMs = performance.now();
  for (let round = 0; round < rounds; round++) action();
  return ((performance.now() - startMs) * 1000) / rounds;
}

export async function measure({ quick }) {
  const panel = loadPanel('ewd-cmy');
  const random = seeded(1);
  const levels = Uint8Array.from({ length: 192 }, () => random() * 256);
  const out = new Uint8Array(6144);
  const median = (time) => percentile(Array.from({ length: quick ? 3 : 9 }, time), 0.5);
  const timeOf = (encode, rounds) => median(() => microseconds(() => encode(levels, 0, out, 0), rounds));
  const slow = timeOf(literal, 2000);
  const checksum = out.reduce((sum, byte) => sum + byte, 0);
  const speedUp = (name, time) =>
    atLeast(
      25,
      name,
      slow / time,
      'times as fast',
      `the literal loop: ${time.toPrecision(3)} and ${slow.toPrecision(3)} us`,
    );
  const rows = [
    speedUp('WebAssembly, with its copies in and out', timeOf(simdSweepEncoder(panel), 200_000)),
    speedUp('TypeScript', timeOf(sweepEncoder(panel), 50_000)),
  ];

  const program = join(folder, 'sweep');
  if (spawnSync('cc', ['-O3', '-march=native', '-o', program, here('support/sweep.c')]).status !== 0) {
    console.log('  There is no C compiler, so the comparison with C is left out.');
    return rows;
  }
  const inC = median(() => {
    const [nanoseconds, sum] = execFileSync(program, { input: levels, encoding: 'utf8' }).split(' ').map(Number);
    if (sum !== checksum) throw new Error('The C sweep gives other planes');
    return nanoseconds / 1000;
  });
  const inWasm = median(() => microseconds(simdKernel(panel).run, 200_000));
  return [
    ...rows,
    atMost(
      1.25,
      'WebAssembly, the sweep alone',
      inWasm / inC,
      'times the time',
      `C: ${inWasm.toPrecision(3)} and ${inC.toPrecision(3)} us`,
    ),
  ];
}
