import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { driverFor } from '../../../src/drive/driver.js';
import { unpackWaveform } from '../../../src/drive/planes.js';
import { readStream } from '../../../src/stream/read-stream.js';
import { RecordReader } from '../../../src/stream/reader.js';
import { Kind, readHeader, setFlags } from '../../../src/stream/record.js';
import { RecordWriter } from '../../../src/stream/writer.js';
import { repo } from '../../support/files.js';
import { hasProgram } from '../../support/processes.js';
import { levelsFor, PANELS, recorder, streamOf, wallOf } from './streams.js';

const STRICT = ['-std=c99', '-pedantic', '-Wall', '-Wextra', '-Wconversion', '-Werror', '-O1', '-I', repo('examples')];
const FIELDS = `kind flags bits tick address count width height subframes layers scheme periodUs length offset number
  holdMs totalLength`.split(/\s+/);
const ADDRESS = 2;
const hex = (bytes) => Buffer.from(bytes).toString('hex');

function codesOf(record) {
  const size = record.length / record.count;
  const own = record.payload.subarray((ADDRESS - record.address) * size).subarray(0, size);
  if (record.kind === Kind.levels) return hex(own);
  const { width, height, layers } = record;
  return Array.from({ length: width * height * layers }, (_, at) =>
    hex(unpackWaveform(record, own, Math.floor(at / layers / width), Math.floor(at / layers) % width, at % layers)),
  ).join('');
}

function typescriptReading(bytes) {
  const records = [];
  const reader = new RecordReader({
    record: (part) => records.push(`record ${FIELDS.map((field) => part[field]).join(' ')} ${hex(part.payload)}`),
  });
  reader.push(bytes);
  reader.end();
  const whole = readStream(bytes);
  const modules = whole.records
    .filter(({ address, count }) => address <= ADDRESS && ADDRESS < address + count)
    .map((record) => `module ${record.tick} ${record.flags} ${codesOf(record)}`);
  return { records, modules, end: `skipped ${whole.damage.reduce((sum, { length }) => sum + length, 0)} too-long 0` };
}

describe.skipIf(!hasProgram('cc'))('the C decoder (needs cc)', () => {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'ewd-'));
    const build = [
      ...STRICT,
      repo('examples/ewds.c'),
      repo('test/simulation/board/dump.c'),
      '-o',
      join(folder, 'dump'),
    ];
    const checked = spawnSync('cc', [...build, '-fsanitize=address,undefined', '-fno-sanitize-recover=all']);
    // Where the sanitisers are absent or cannot run, the comparison is still worth having.
    if (checked.status !== 0 || spawnSync(join(folder, 'dump')).status !== 2) execFileSync('cc', build);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  function cReading(wall, bytes, { piece = 4096, capacity = 40_000 } = {}) {
    const { schemeNumber, shape } = driverFor(wall.panel);
    const settings = [piece, capacity, ADDRESS, schemeNumber, shape.width, shape.height, shape.layers].map(String);
    const lines = execFileSync(join(folder, 'dump'), settings, { input: bytes, encoding: 'utf8', maxBuffer: 1 << 26 })
      .trimEnd()
      .split('\n');
    const starting = (word) => lines.filter((line) => line.startsWith(word));
    return { records: starting('record'), modules: starting('module'), end: lines.at(-1) };
  }

  it.each(Object.keys(PANELS))('reads %s as the TypeScript reader does, whole and split', (name) => {
    const wall = wallOf(name);
    for (const options of [{}, { format: 'levels' }, { maxRecordBytes: 100 }]) {
      const bytes = streamOf(wall, 3, options);
      const reading = cReading(wall, bytes, { piece: 1 });
      expect(reading.modules).toHaveLength(3);
      expect(reading).toEqual(typescriptReading(bytes));
    }
  });

  it('agrees on streams with flipped bits, cuts, noise and stray pieces', () => {
    const wall = wallOf('epd-grey');
    const streams = [{}, { format: 'levels' }, { maxRecordBytes: 300 }].map((options) => streamOf(wall, 6, options));
    const harm = fc.tuple(
      fc.constantFrom('flip', 'cut', 'noise', 'stray', 'end'),
      fc.nat(9999),
      fc.integer({ min: 1, max: 400 }),
    );
    const harms = fc.array(harm, { minLength: 1, maxLength: 6 });
    const property = fc.property(
      fc.constantFrom(...streams),
      harms,
      fc.integer({ min: 1, max: 700 }),
      (clean, list, piece) => {
        let bytes = Buffer.from(clean);
        for (const [kind, place, size] of list) {
          const at = Math.floor((bytes.length * place) / 10_000);
          const inserted = { noise: Buffer.alloc(size, 'EWDS\x01'), stray: clean.subarray(0, size) }[kind];
          if (kind === 'flip') bytes[at] ^= 1 << (size % 8);
          else if (kind === 'end') bytes = bytes.subarray(0, Math.max(0, bytes.length - size));
          else
            bytes = Buffer.concat([
              bytes.subarray(0, at),
              inserted ?? Buffer.of(),
              bytes.subarray(inserted ? at : at + size),
            ]);
        }
        expect(cReading(wall, bytes, { piece })).toEqual(typescriptReading(bytes));
      },
    );
    fc.assert(property, { numRuns: 60 });
  });

  it('skips an unknown kind, and is not fooled by a record inside a payload', () => {
    const wall = wallOf('pam-pwm');
    const [, inner] = recorder(wall)(0, levelsFor(wall, 0));
    const writer = new RecordWriter();
    writer.add({ ...readHeader(inner, 0), kind: 9 }, inner.length, (out, at) => out.set(inner, at));
    const later = Buffer.from(inner);
    later[4] = 2;
    setFlags(later, 0, 0);
    const bytes = Buffer.concat([writer.finish().bytes, later, inner]);
    expect(cReading(wall, bytes).records).toHaveLength(1);
    expect(cReading(wall, bytes)).toEqual(typescriptReading(bytes));
  });

  it('passes over a record that is too long for its buffer, and a module of another size', () => {
    const wall = wallOf('pwm');
    const bytes = streamOf(wall, 2, { format: 'levels' });
    const reading = cReading(wall, bytes, { capacity: 4 * 81 + 52 });
    expect(reading.modules).toEqual(typescriptReading(bytes).modules);
    expect(reading.end).toMatch(/too-long 1$/);
    expect(cReading(wallOf('pam-pwm'), bytes).modules).toEqual([]);
  });

  it('compiles the example in the docs', () => {
    const [, source] = /```c\n([^]*?)```/.exec(readFileSync(repo('firmware/README.md'), 'utf8'));
    const result = spawnSync('cc', [...STRICT, '-fsyntax-only', '-x', 'c', '-'], { input: source, encoding: 'utf8' });
    expect([result.status, result.stderr]).toEqual([0, '']);
  });
});
