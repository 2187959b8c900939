import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { encodeArtDmx } from '../../../src/protocols/artnet.js';
import { readCapture } from '../../../src/protocols/capture/read.js';
import { encodeSacnData } from '../../../src/protocols/sacn.js';
import { changesIn, ipPackets, playOn, rawPcap, renderOf, saved } from '../../support/media.js';
import { hasNamespaces, privateComputer } from '../../support/network.js';
import { hasProgram } from '../../support/processes.js';
import { cid, ddp, solid, stage } from '../../support/stage.js';
import { makeWall } from '../../support/walls.js';

const KEYS = { input: { ddp: true } };
const FRAMES = 80;
const HALVES = {
  artnet: (frame, half) => [6454, encodeArtDmx({ universe: half, sequence: frame + 1, slots: solid([frame + 1]) })],
  'unnumbered artnet': (frame, half) => [
    6454,
    encodeArtDmx({ universe: half, sequence: 0, slots: solid([frame + 1]) }),
  ],
  sacn: (frame, half) => [
    5568,
    encodeSacnData({ cid: cid(1), name: 'Desk', universe: half + 1, sequence: frame, slots: solid([frame + 1]) }),
  ],
  ddp: (frame, half) => [4048, ddp(half * 384, solid([frame + 1]), half === 1)],
};
/** `[ms, IP packet]` for flat frames at 40 Hz, two packets to a frame. */
const show = (protocol, options = {}) =>
  Array.from({ length: FRAMES * 2 }, (_, n) =>
    ipPackets(...HALVES[protocol](n >> 1, n & 1), { id: n, ...options }).map((packet) => [
      (n >> 1) * 25 + (n & 1) * 0.2,
      packet,
    ]),
  ).flat();
const rendered = (content) => renderOf(makeWall(KEYS), content);
const EVERY_LOOK = Array.from({ length: FRAMES }, (_, frame) => `${frame + 1}`);
const looksIn = (stream) => changesIn(stream).map(([, look]) => look);

describe.each(Object.keys(HALVES))('a clock that is set, under %s', (protocol) => {
  test.each([
    ['back 10 s between frames', 40, -10_000],
    ['back 10 s in mid-frame', 41, -10_000],
    ['back 0.3 s', 40, -300],
    ['back 60 ms in mid-frame', 41, -60],
    ['forward a year', 41, 3e10],
  ])('%s changes nothing', async (_, from, byMs) => {
    const capture = rawPcap(show(protocol).map(([ms, packet], n) => [ms + (n >= from ? byMs : 0), packet]));
    const stream = await rendered(capture);
    expect(changesIn(stream)).toEqual(changesIn(await rendered(rawPcap(show(protocol)))));
    expect([looksIn(stream), stream.messages]).toEqual([EVERY_LOOK, [expect.stringMatching(/clock jumps once/)]]);
    expect(playOn(stage(KEYS), capture, { forMs: 2100 }).looks).toEqual(EVERY_LOOK.map((v) => `${v},${v},${v}`));
  });
});

describe('time', () => {
  const timesOf = (packets) =>
    [...readCapture('in', [rawPcap(packets)], () => undefined)].map(({ atMs }) => Number(atMs.toFixed(3)));
  const steady = show('sacn');

  test('a pause is kept', () => {
    expect(timesOf(steady.map(([ms, packet], n) => [ms + (n >= 40 ? 10_000 : 0), packet]))[40]).toBe(10_500);
  });

  test.each([
    ['two interfaces in batches', (n) => Math.floor(n / 20) * 2 + (n & 1)],
    ['a packet stored a frame late', (n) => (n % 10 === 3 ? n + 2.5 : n)],
  ])('%s: packets go back to their places', async (_, placeOf) => {
    const stored = [...steady.keys()].sort((a, b) => placeOf(a) - placeOf(b)).map((n) => steady[n]);
    const stream = await rendered(rawPcap(stored));
    expect([timesOf(stored), looksIn(stream), stream.messages]).toEqual([timesOf(steady), EVERY_LOOK, []]);
  });

  test('stamps that jitter do not put a push before its data, or add up', async () => {
    const jittered = show('ddp').map(([ms, packet], n) => [ms - (n & 1), packet]);
    expect([looksIn(await rendered(rawPcap(jittered))), timesOf(jittered).at(-1)]).toEqual([EVERY_LOOK, 1975]);
  });

  test('one wild stamp costs no frame', async () => {
    const stored = steady.map(([ms, packet], n) => [n === 41 ? -1e12 : ms, packet]);
    expect(looksIn(await rendered(rawPcap(stored)))).toEqual(EVERY_LOOK);
  });
});

describe('gzip', () => {
  const plain = rawPcap(show('sacn'));
  test('a gzipped capture, in one part or two, is the same capture', async () => {
    const parts = Buffer.concat([gzipSync(plain.subarray(0, 5000)), gzipSync(plain.subarray(5000))]);
    for (const content of [gzipSync(plain), parts]) {
      const stream = await rendered(content);
      expect([stream.equals(await rendered(plain)), stream.messages]).toEqual([true, []]);
    }
    expect(playOn(stage(KEYS), parts, { forMs: 3990, loops: true }).looks).toHaveLength(2 * FRAMES);
  });

  test('one that is cut off is used as far as it goes, and a wrong checksum is said', async () => {
    const packed = gzipSync(plain);
    const cut = await rendered(packed.subarray(0, packed.length / 2));
    expect(cut.messages).toEqual([expect.stringMatching(/cut off at byte \d+, after \d\d packets/)]);
    packed[packed.length - 6] ^= 1;
    expect((await rendered(packed)).messages).toEqual([expect.stringMatching(/damaged/)]);
  });

  test('one that unpacks without end is refused', async () => {
    const filler = gzipSync(rawPcap([[0, Buffer.alloc(8_000_000)]]).subarray(24));
    await expect(rendered(Buffer.concat([gzipSync(rawPcap([])), ...Array(500).fill(filler)]))).rejects.toThrow(
      /over 400 times its size/,
    );
  });
});

describe('IP fragments', () => {
  const pieces = show('sacn', { size: 200 });
  test.each([
    ['in order', pieces],
    ['last first', pieces.map((_, n) => pieces[n + 2 - 2 * (n % 3)])],
    ['each stored twice', pieces.flatMap((piece) => [piece, piece])],
    ['with one number for every datagram', show('sacn', { size: 200, id: 7 })],
  ])('%s', async (_, stored) => {
    const stream = await rendered(rawPcap(stored));
    expect([looksIn(stream), stream.messages]).toEqual([EVERY_LOOK, []]);
  });

  test('a datagram that lacks one is left out, and that is said', async () => {
    const stream = await rendered(rawPcap(pieces.filter((_, n) => n !== 61 && n !== 64)));
    expect(looksIn(stream)).toEqual(EVERY_LOOK.filter((look) => look !== '11'));
    expect(stream.messages).toEqual([expect.stringMatching(/2 packets lack some IP fragments/)]);
  });

  test.skipIf(!hasNamespaces || !hasProgram('dumpcap') || !hasProgram('gzip'))(
    'as Linux cuts them, dumpcap stores them and gzip packs them',
    async () => {
      const computer = await privateComputer();
      computer.ip('link set lo mtu 300');
      const path = saved('');
      const capture = computer.start('dumpcap', [
        '-q',
        '-i',
        'lo',
        '-f',
        'udp',
        '-a',
        'duration:40',
        '-c',
        '3',
        '-w',
        path,
      ]);
      await capture.says(/File:/);
      const packet = JSON.stringify([...ddp(0, Buffer.alloc(768, 42), true)]);
      const source = `const s = require('dgram').createSocket('udp4'); s.send(Buffer.from(${packet}), 4048, '127.0.0.1', () => s.close())`;
      computer.run(process.execPath, ['-e', source]);
      await capture.exited;
      execFileSync('gzip', [path]);
      expect(looksIn(await rendered(readFileSync(`${path}.gz`)))).toEqual(['42']);
    },
  );
});
