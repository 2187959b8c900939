import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodePicture } from '../../src/files/pictures/read.js';
import { scratch } from '../support/files.js';
import { CLI, cli } from '../support/processes.js';

const [WIDTH, HEIGHT] = [11, 9];
/** The pass of each pixel in a tile of 8x8, as the PNG specification draws it. */
const PASS = ['16462646', '77777777', '56565656', '77777777', '36463646', '77777777', '56565656', '77777777'];
const upTo = (count) => [...Array(count).keys()];
const word = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');

function png({ type, depth, samples, interlace = 0, chunks = {}, height = HEIGHT }) {
  const rows = (interlace ? [...'1234567'] : ['']).flatMap((pass) =>
    upTo(height).flatMap((y) => {
      const bits = upTo(WIDTH)
        .filter((x) => !interlace || PASS[y % 8][x % 8] === pass)
        .flatMap((x) => samples(x, y).map((value) => value.toString(2).padStart(depth, '0')));
      const bytes = bits.join('').match(/.{1,8}/g);
      return bytes ? [0, ...bytes.map((byte) => parseInt(byte.padEnd(8, '0'), 2))] : [];
    }),
  );
  const IHDR = [...word(WIDTH), ...word(HEIGHT), depth, type, 0, 0, interlace];
  const parts = Object.entries({ IHDR, ...chunks, IDAT: deflateSync(Buffer.from(rows)), IEND: [] }).flatMap(
    ([name, data]) => {
      const body = Buffer.concat([Buffer.from(name), Buffer.from(data)]);
      return [word(data.length), body, word(crc32(body))];
    },
  );
  return scratch({ 'in.png': Buffer.concat([Buffer.from('89504e470d0a1a0a', 'hex'), ...parts]) })('in.png');
}

const shade = (x, y) => (x * x + 3 * y + x * y) % 4;
const grey = (value) => [value, value, value];
const PLTE = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];

// Each has a pixel's samples, and its 8-bit colour, for a shade from 0 to 3.
const KINDS = [
  ['1-bit grey', { type: 0, depth: 1 }, (n) => [n & 1], (n) => grey((n & 1) * 255)],
  ['2-bit grey', { type: 0, depth: 2 }, (n) => [n], (n) => grey(n * 85)],
  [
    'grey with a clear shade',
    { type: 0, depth: 4, chunks: { tRNS: [0, 2] } },
    (n) => [n],
    (n) => grey(n === 2 ? 0 : n * 17),
  ],
  ['16-bit grey with alpha', { type: 4, depth: 16 }, (n) => [65535, n * 257], grey],
  [
    'colour with a clear colour',
    { type: 2, depth: 8, chunks: { tRNS: [0, 9, 0, 8, 0, 3] } },
    (n) => [9, 8, n],
    (n) => (n === 3 ? grey(0) : [9, 8, n]),
  ],
  [
    'a 2-bit palette with a clear entry',
    { type: 3, depth: 2, chunks: { PLTE, tRNS: [255, 0] } },
    (n) => [n],
    (n) => (n === 1 ? grey(0) : PLTE.slice(n * 3, n * 3 + 3)),
  ],
];

const readPng = (path) => decodePicture(path, readFileSync(path), { width: WIDTH, height: HEIGHT }).frames[0].picture;

test.each(KINDS)('a PNG of %s, plain and interlaced', (_, kind, samples, colour) => {
  const expected = upTo(HEIGHT).flatMap((y) => upTo(WIDTH).flatMap((x) => colour(shade(x, y)).map((v) => v * 257)));
  for (const interlace of [0, 1])
    expect([...readPng(png({ ...kind, interlace, samples: (x, y) => samples(shade(x, y)) })).rgb]).toEqual(expected);
});

test('a PNG that lacks rows, or its palette, is refused', () => {
  expect(() => readPng(png({ type: 0, depth: 8, samples: () => [1], height: 8 }))).toThrow(/fewer pixels/);
  expect(() => readPng(png({ type: 3, depth: 8, samples: () => [1] }))).toThrow(/no palette/);
});

test('a PNG renders from a pipe as from a file', () => {
  const path = png({ type: 0, depth: 2, samples: (x, y) => [shade(x, y)] });
  const script = 'cat "$0" | "$1" "$2" render ewd-48x16 /dev/stdin --out -';
  const piped = execFileSync('sh', ['-c', script, path, process.execPath, CLI], { stdio: 'pipe' });
  expect(piped.equals(cli(['render', 'ewd-48x16', path, '--out', '-']).bytes)).toBe(true);
});
