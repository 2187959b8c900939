import { readFileSync } from 'node:fs';
import { crc32, gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readDescriptor, readStream, RecordReader } from '../../src/index.js';
import { Feed } from '../../src/output/feed/feed.js';
import { RecordWriter } from '../../src/stream/writer.js';
import { repo } from '../support/files.js';
import { gridLevels, lastLevels } from '../support/literal.js';
import { BLUE, RED, seeded, solid, stage } from '../support/stage.js';
import { knownPixel, makeWall, PLAIN_PANEL } from '../support/walls.js';

const word = fc.nat(0xffff);
const long = fc.integer({ min: 0, max: 0xffff_ffff });
const record = fc.record({
  content: fc.record({
    kind: fc.constantFrom(1, 2),
    flags: fc.constantFrom(0, 6, 8),
    bits: fc.nat(8),
    tick: long,
    address: word,
    count: word,
    width: word,
    height: word,
    subframes: word,
    layers: fc.nat(255),
    scheme: fc.nat(255),
    periodUs: long,
    holdMs: word,
  }),
  payload: fc.uint8Array({ minLength: 1, maxLength: 300, size: 'max' }),
});

function write(records, maxRecordBytes) {
  const writer = new RecordWriter(maxRecordBytes);
  for (const { content, payload } of records) writer.add(content, payload.length, (out, at) => out.set(payload, at));
  return writer.finish();
}

describe('the format', () => {
  test('a record has the documented bytes', () => {
    const content = {
      kind: 1,
      flags: 8,
      bits: 8,
      tick: 0x01020304,
      address: 0x0506,
      count: 1,
      width: 2,
      height: 1,
      subframes: 1,
      layers: 3,
      scheme: 1,
      periodUs: 4167,
      holdMs: 10_000,
    };
    const { bytes } = write([{ content, payload: Uint8Array.of(1, 2, 3, 4, 5, 6) }]);
    const header =
      '45574453 01 01 09 08 04030201 0605 0100 0200 0100 0100 03 01 47100000 06000000 00000000 0000 1027 06000000';
    expect(bytes.toString('hex', 0, 44)).toBe(header.replaceAll(' ', ''));
    expect([bytes.readUInt32LE(44), bytes.readUInt32LE(54), bytes.length]).toEqual([
      crc32(bytes.subarray(0, 44)),
      crc32(bytes.subarray(48, 54)),
      58,
    ]);
  });

  test('any records come back whole, split or not, and only the last part says "show now"', () => {
    fc.assert(
      fc.property(
        fc.array(record, { minLength: 1, maxLength: 6 }),
        fc.constantFrom(Infinity, 53, 100, 352),
        (records, limit) => {
          const { bytes, ends } = write(records, limit);
          const starts = [0, ...ends.slice(0, -1)];
          expect(ends.every((end, n) => end - starts[n] <= limit)).toBe(true);
          expect(starts.map((at) => [bytes[at + 6] & 1, bytes.readUInt16LE(at + 36)])).toEqual(
            starts.map((_, n) => [n === starts.length - 1 ? 1 : 0, n]),
          );
          const expected = records.map(({ content, payload }, n) => ({
            ...content,
            flags: content.flags | (n === records.length - 1 ? 1 : 0),
            payload,
          }));
          expect(readStream(bytes)).toMatchObject({ records: expected, damage: [] });
        },
      ),
    );
  });

  test('damage costs only the records that it touches, in whatever pieces the bytes come', () => {
    const harm = fc.record({
      at: fc.nat(),
      cut: fc.integer({ min: 1, max: 200 }),
      noise: fc.uint8Array({ maxLength: 60 }),
    });
    fc.assert(
      fc.property(
        fc.array(record, { minLength: 2, maxLength: 6 }),
        harm,
        fc.integer({ min: 1, max: 400 }),
        (records, { at, cut, noise }, piece) => {
          const { bytes, ends } = write(records);
          const from = at % bytes.length;
          const damaged = Buffer.concat([bytes.subarray(0, from), noise, bytes.subarray(from + cut)]);
          const found = [];
          let accounted = 0;
          const reader = new RecordReader({
            record({ number, payload }) {
              expect([...payload]).toEqual([...records[number].payload]);
              found.push(number);
              accounted += payload.length + 52;
            },
            damage: ({ length }) => (accounted += length),
          });
          for (let start = 0; start < damaged.length; start += piece)
            reader.push(damaged.subarray(start, start + piece));
          reader.end();
          expect(found).toEqual(
            expect.arrayContaining([...ends.keys()].filter((n) => ends[n] <= from || (ends[n - 1] ?? 0) >= from + cut)),
          );
          expect(accounted).toBe(damaged.length);
        },
      ),
    );
  });

  test('a kind that the reader does not know is skipped without complaint', () => {
    const [first, second] = fc.sample(record, 2);
    const { records, damage } = readStream(write([{ ...first, content: { ...first.content, kind: 9 } }, second]).bytes);
    expect([records.map(({ number }) => number), damage]).toEqual([[1], []]);
  });

  test('a stored version 1 stream reads whole', () => {
    const bytes = gunzipSync(readFileSync(repo('test/data/release-1.ewd.gz')));
    expect(readDescriptor(readStream(bytes).records[0].payload)).toMatchObject({
      name: 'QLC+ RGB panel',
      fps: 60,
      panel: { codeVolts: [0, 26] },
    });
    expect(lastLevels(bytes)).toEqual(gridLevels(knownPixel));
  });
});

describe('what is sent', () => {
  function fed(options = {}, keys = {}) {
    const rig = stage(keys);
    const feed = new Feed(rig.wall, { format: 'levels', lut: true, ...options });
    const take = (ms = 1000 / 60) =>
      readStream(feed.build(rig.wait(ms).engine.state())?.bytes ?? Buffer.alloc(0)).records;
    return { rig, feed, take };
  }
  const spans = (records) =>
    records.map(({ kind, address, count }) => (kind === 3 ? 'descriptor' : `${address}+${count}`));

  test('the descriptor comes first, and nothing for a module until it has had data, even zeros', () => {
    const { rig, take } = fed({}, { hold: 'forever' });
    const [descriptor] = take();
    expect(descriptor).toMatchObject({
      kind: 3,
      flags: 0,
      bits: 0,
      address: 0,
      count: 0,
      width: 0,
      subframes: 0,
      layers: 0,
      scheme: 0,
      periodUs: 0,
      holdMs: 0,
    });
    expect(take(5000)).toEqual([]);
    rig.artnet(1, solid([0]));
    expect(spans(take(40))).toEqual(['2+2']);
  });

  test('an unchanged module is left out, but sent at least once in every fps ticks', () => {
    const { rig, take } = fed();
    const sent = Array.from({ length: 300 }, () => rig.artnetWall(RED) && take().some(({ kind }) => kind === 1));
    expect(sent.filter(Boolean).length).toBeLessThan(8);
    for (let start = 0; start + 60 <= sent.length; start++) expect(sent.slice(start, start + 60)).toContain(true);
  });

  test('a late output gets the newest picture and counts what it missed; a new connection gets everything', () => {
    const { rig, feed, take } = fed({ addresses: [0, 1, 3] });
    rig.artnetWall(RED);
    take();
    rig.repeat(100, 20, (n) => rig.artnetWall([n])).artnetWall(BLUE);
    expect(take().map(({ payload }) => payload[2])).toEqual([255, 255]);
    expect(feed.skipped).toBe(5);
    feed.restart();
    expect(spans(take())).toEqual(['descriptor', '0+2', '3+1']);
  });

  test('datagrams hold whole modules, and the descriptor repeats every 10 s', () => {
    const { rig, take } = fed({ maxRecordBytes: 1472, repeatDescriptor: true }, { grid: { columns: 6, rows: 2 } });
    rig.artnetWall(RED);
    expect([spans(take()), spans(take(9000)), spans(take(1100))]).toEqual([
      ['descriptor', '0+7', '7+5'],
      ['0+7', '7+5'],
      ['descriptor', '0+7', '7+5'],
    ]);
  });
});

test('the CRC that is worked out from levels is the CRC of the planes', () => {
  const side = fc.integer({ min: 1, max: 9 });
  const layers = fc.constantFrom(undefined, [{ colour: 'black' }]);
  fc.assert(
    fc.property(
      side,
      side,
      layers,
      fc.integer({ min: 1, max: 5 }),
      fc.nat(),
      (width, height, layers, columns, seed) => {
        const wall = makeWall({
          panel: { ...PLAIN_PANEL, size: { width, height }, layers },
          grid: { columns, rows: 1 },
        });
        const random = seeded(seed);
        const levels = Uint8Array.from({ length: wall.slotOf.length * (layers ? 1 : 3) }, () => random() * 256);
        const state = { tick: 0, nowMs: 0, levels, revisions: new Uint32Array(columns).fill(1), resets: [] };
        const { records, damage } = readStream(new Feed(wall, { format: 'drive', lut: true }).build(state).bytes);
        expect([records.at(-1).count, damage]).toEqual([columns, []]);
      },
    ),
    { numRuns: 30 },
  );
});
