import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simdSweepEncoder } from '../../src/drive/simd-sweep.js';
import { sweepEncoder } from '../../src/drive/sweep.js';
import { codesOf, literalPlanes } from '../support/literal.js';

const shapes = fc.oneof(
  fc.constant([8, 8, 3]),
  fc.tuple(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 9 }), fc.constantFrom(1, 3)),
);
const modules = shapes.chain(([width, height, layers]) => {
  const length = width * height * layers;
  const level = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 254, 255));
  return fc.tuple(
    fc.constant({ width, height, layers: Array(layers).fill({}) }),
    fc.array(level, { minLength: length, maxLength: length }),
  );
});

test.each([
  ['TypeScript', sweepEncoder],
  ['WebAssembly', simdSweepEncoder],
])('the %s kernel is the literal formula, and writes nothing else', (_, makeEncoder) => {
  fc.assert(
    fc.property(modules, fc.nat(5), ([panel, levels], offset) => {
      const expected = literalPlanes(levels, panel.width, panel.height, panel.layers.length);
      const out = Buffer.alloc(expected.length + offset + 3, 0xaa);
      const encode = makeEncoder(panel);
      encode(new Uint8Array(levels.length).fill(255), 0, out, offset);
      encode(Uint8Array.from([77, ...levels, 77]), 1, out, offset);
      expect(out.equals(Buffer.concat([Buffer.alloc(offset, 0xaa), expected, Buffer.alloc(3, 0xaa)]))).toBe(true);
    }),
    { numRuns: 150 },
  );
});

test('every level has the mean voltage of Formula 4', () => {
  const shape = { width: 16, height: 16, layers: 1, bits: 1, subframes: 256, payload: new Uint8Array(8192) };
  sweepEncoder({ ...shape, layers: [{}] })(Uint8Array.from(Array(256).keys()), 0, shape.payload, 0);
  for (let g = 0; g < 256; g++)
    expect(codesOf(shape, 0, g >> 4, g & 15, 0).reduce((a, b) => a + b)).toBe(g === 0 ? 0 : g + 1);
});
