import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { encode } from 'fast-png';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadWall, readStream, render } from '../../../src/index.js';
import { encodeArtDmx } from '../../../src/protocols/artnet.js';
import { repo, scratch } from '../../support/files.js';
import { gridLevels, lastLevels, levelsIn } from '../../support/literal.js';
import { ipPackets, rawPcap, renderOf } from '../../support/media.js';
import { CLI, cli, hasProgram } from '../../support/processes.js';
import { ddp, RED, solid } from '../../support/stage.js';
import { knownPixel, makeWall, paint } from '../../support/walls.js';

const data = (name) => repo(`test/data/${name}`);
const PANEL_WALL = data('qlcplus-panel-wall.yaml');
const directWall = (keys) =>
  scratch({ 'wall.json': JSON.stringify({ panel: data('plain-panel.yaml'), ...keys }) })('wall.json');

async function rendered(wall, input, query = '') {
  const out = scratch()('out.ewd');
  const messages = [];
  await render(loadWall(wall), input, { outputs: [out + query], notify: ({ message }) => messages.push(message) });
  return Object.assign(readFileSync(out), { messages });
}

/** A pcap file of one link type, from `[milliseconds, payload]` pairs sent to the Art-Net port. */
function pcap(linkType, linkHeader, packets, { isBig = false, isNano = false } = {}) {
  const words = (...values) =>
    Buffer.concat(
      values.map((value) => Buffer.from(Uint32Array.of(value).buffer)).map((word) => (isBig ? word.reverse() : word)),
    );
  const frames = packets.flatMap(([ms, payload]) => {
    const headers = Buffer.from('4500000000004000401100000a0000020a000001c350193600000000', 'hex');
    headers.writeUInt16BE(28 + payload.length, 2);
    headers.writeUInt16BE(8 + payload.length, 24);
    const frame = Buffer.concat([Buffer.from(linkHeader, 'hex'), headers, payload]);
    return [
      words(1_700_000_000 + Math.floor(ms / 1000), (ms % 1000) * (isNano ? 1e6 : 1e3), frame.length, frame.length),
      frame,
    ];
  });
  return Buffer.concat([words(isNano ? 0xa1b23c4d : 0xa1b2c3d4, 0x00040002, 0, 0, 65535, linkType), ...frames]);
}

describe('captures', () => {
  test.each(['qlcplus-artnet.pcap', 'qlcplus-artnet-start.pcap', 'qlcplus-sacn.pcap', 'qlcplus-sacn.pcapng'])(
    '%s renders to the known picture, the same bytes each time',
    async (name) => {
      const stream = await rendered(PANEL_WALL, data(name));
      expect(lastLevels(stream)).toEqual(gridLevels(knownPixel));
      expect(stream.equals(cli(['render', PANEL_WALL, data(name), '--out', '-']).bytes)).toBe(true);
    },
  );

  test.each([
    ['olad-artnet.pcap', [1, 2, 3, 0]],
    ['olad-sacn.pcap', [1, 2, 3]],
  ])('%s renders to its ramps, with the short frame on top', async (name, short) => {
    const wall = directWall({ grid: { columns: 10, rows: 1 }, patch: { mode: 'direct', layout: 'stream', artnet: 1 } });
    const slots = [1, 2, 3, 4].flatMap((u) => Array.from({ length: 512 }, (_, c) => (c + 10 * u + 4) % 256));
    slots.splice(0, short.length, ...short);
    expect([...lastLevels(await rendered(wall, data(name), '?format=levels')).values()].flat()).toEqual(
      slots.slice(0, 1920),
    );
  });

  test('a stored recording replays whole', async () => {
    expect(lastLevels(await rendered(PANEL_WALL, data('release-1.pcapng')))).toEqual(gridLevels(knownPixel));
  });

  const MACS = '00'.repeat(12);
  test.each([
    ['Ethernet with a VLAN tag', 1, `${MACS}810000050800`, {}],
    ['Linux cooked', 113, `${'00'.repeat(14)}0800`, { isNano: true }],
    ['Linux cooked 2', 276, `0800${'00'.repeat(18)}`, {}],
    ['BSD loopback', 0, '02000000', {}],
    ['raw IP, big-endian', 101, '', { isBig: true }],
  ])('%s is read, with tick 0 at the first packet', async (_, linkType, header, options) => {
    const packets = [0, 500, 1510].map((ms, n) => [ms, encodeArtDmx({ universe: 0, slots: solid([n + 1]) })]);
    const path = scratch({ 'in.pcap': pcap(linkType, header, packets, options) });
    const wall = directWall({ grid: { columns: 1, rows: 1 }, patch: { mode: 'direct' } });
    const stream = await rendered(wall, path('in.pcap'));
    const pictures = readStream(stream)
      .records.slice(1)
      .map((record) => [record.tick, levelsIn(record, 0)[0]]);
    expect(pictures).toEqual([
      [0, 1],
      [30, 2],
      [78, 2],
      [91, 3],
    ]);
    if (!hasProgram('editcap')) return;
    execFileSync('editcap', ['-F', 'pcapng', path('in.pcap'), path('in.pcapng')]);
    expect(stream.equals(await rendered(wall, path('in.pcapng')))).toBe(true);
  });

  test.each(['qlcplus-sacn.pcap', 'qlcplus-sacn.pcapng'])(
    '%s cut off is used as far as it goes, and that is said',
    async (name) => {
      const stream = await rendered(PANEL_WALL, scratch({ cut: readFileSync(data(name)).subarray(0, 50_001) })('cut'));
      expect(stream.messages).toEqual([expect.stringMatching(/cut off at byte \d+, after 7\d packets/)]);
      expect(lastLevels(stream)).toEqual(gridLevels(knownPixel));
    },
  );

  test('data for other universes is named', async () => {
    const { messages } = await rendered(
      directWall({ grid: { columns: 1, rows: 1 }, patch: { artnet: 20 } }),
      data('qlcplus-artnet.pcap'),
    );
    expect(messages).toEqual([
      expect.stringMatching(/Data comes for Art-Net universes 0-5, while the wall starts at 20/),
    ]);
  });

  test('a board on TCP gets what a file gets', async () => {
    const chunks = [];
    let closed;
    const server = createServer(
      (socket) =>
        (closed = new Promise((resolve) => socket.on('data', (chunk) => chunks.push(chunk)).on('end', resolve))),
    );
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close());
    await render(loadWall(PANEL_WALL), data('qlcplus-artnet-start.pcap'), {
      outputs: [`tcp://127.0.0.1:${server.address().port}`],
    });
    await closed;
    expect(Buffer.concat(chunks).equals(await rendered(PANEL_WALL, data('qlcplus-artnet-start.pcap')))).toBe(true);
  });
});

describe('pictures', () => {
  const { rgb } = paint(48, 16);
  const grey = (x, y) => Array(3).fill((x + y) % 2 ? 255 : 0);
  test.each([
    ['RGB', { data: rgb, channels: 3 }, knownPixel],
    ['16-bit', { data: Uint16Array.from(rgb, (value) => value * 257), channels: 3, depth: 16 }, knownPixel],
    [
      'transparent',
      { data: Uint8Array.from({ length: 48 * 16 * 4 }, (_, at) => (at % 4 === 3 ? 51 : 200)), channels: 4 },
      () => [40, 40, 40],
    ],
    [
      'indexed',
      {
        data: Uint8Array.from({ length: 48 * 16 }, (_, at) => at % 2),
        channels: 1,
        palette: [
          [1, 2, 3],
          [4, 5, 6],
        ],
      },
      (x) => (x % 2 ? [4, 5, 6] : [1, 2, 3]),
    ],
    [
      'one-bit',
      {
        data: Uint8Array.from({ length: 6 * 16 }, (_, at) => (Math.floor(at / 6) % 2 ? 0xaa : 0x55)),
        channels: 1,
        depth: 1,
      },
      grey,
    ],
  ])('a PNG that is %s', async (_, image, pixel) => {
    const stream = await rendered(
      PANEL_WALL,
      scratch({ 'in.png': encode({ width: 48, height: 16, ...image }) })('in.png'),
    );
    expect(lastLevels(stream)).toEqual(gridLevels(pixel));
    expect(readStream(stream).records.map(({ tick }) => tick)).toEqual([0, 0]);
  });

  test('one of another size is stretched, and that is said', async () => {
    const stream = await rendered(
      PANEL_WALL,
      scratch({ 'in.png': encode({ width: 2, height: 1, data: Uint8Array.of(9, 200), channels: 1 }) })('in.png'),
    );
    expect(lastLevels(stream)).toEqual(gridLevels((x) => Array(3).fill(x < 24 ? 9 : 200)));
    expect(stream.messages).toEqual([expect.stringContaining('is 2x1 and the wall is 48x16')]);
  });
});

describe('failures', () => {
  test.each([
    ['text', 'hello there', /a text file, not a picture, .* a pcap or pcapng/],
    ['an empty capture', pcap(1, '', []), /no Art-Net, sACN or DDP packets/],
    ['a Wi-Fi capture', pcap(105, '', [[0, Buffer.alloc(9)]]), /link type, 105/],
    [
      'a broken clock',
      pcap(
        101,
        '',
        [0, 4e6].map((ms) => [ms, Buffer.alloc(9)]),
      ),
      /gap of over an hour/,
    ],
    [
      'a cut PNG',
      encode({ ...paint(48, 16), data: paint(48, 16).rgb, channels: 3 }).subarray(0, 90),
      /damaged or cut off/,
    ],
  ])('%s exits 2 and leaves the old output as it was', (_, content, message) => {
    const path = scratch({ input: content, 'out.ewd': 'old' });
    const { status, stderr } = cli(['render', PANEL_WALL, path('input'), '--out', path('out.ewd')]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect([readdirSync(path()).sort(), readFileSync(path('out.ewd'), 'utf8')]).toEqual([['input', 'out.ewd'], 'old']);
  });

  test('pins may not share a file with another output', () => {
    const path = scratch();
    const { status, stderr } = cli([
      'render',
      PANEL_WALL,
      data('release-1.pcapng'),
      '--out',
      path('a?format=pins'),
      '--out',
      path('a'),
    ]);
    expect([status, readdirSync(path())]).toEqual([2, []]);
    expect(stderr).toMatch(/would write over an earlier output/);
  });

  test('long names that start alike are written apart', async () => {
    const path = scratch();
    const [a, b] = ['a', 'b'].map((end) => path('x'.repeat(70) + end));
    await render(loadWall(PANEL_WALL), data('release-1.pcapng'), { outputs: [a, `${b}?format=levels`] });
    expect(readFileSync(a).equals(await rendered(PANEL_WALL, data('release-1.pcapng')))).toBe(true);
    expect(readFileSync(b).equals(await rendered(PANEL_WALL, data('release-1.pcapng'), '?format=levels'))).toBe(true);
  });

  test.skipIf(!hasProgram('mkfifo'))('the wait for a FIFO to be read can be ended', async () => {
    const path = scratch();
    execFileSync('mkfifo', [path('fifo')]);
    const options = { outputs: [path('a'), path('fifo')], signal: AbortSignal.timeout(50) };
    await expect(render(loadWall(PANEL_WALL), data('release-1.pcapng'), options)).rejects.toThrow(/timeout/);
    expect(readdirSync(path())).toEqual(['fifo']);
  });

  test('a link to a file that is not there yet stays a link', async () => {
    const path = scratch();
    symlinkSync('real', path('link'));
    await render(loadWall(PANEL_WALL), data('release-1.pcapng'), { outputs: [path('link')] });
    expect(lastLevels(readFileSync(path('real')))).toEqual(gridLevels(knownPixel));
  });

  test.skipIf(!existsSync('/dev/full'))('a full standard output is said once, and leaves no other file', () => {
    const path = scratch({ 'in.png': encode({ width: 48, height: 16, data: new Uint8Array(768), channels: 1 }) });
    const script = '"$0" "$1" render ewd-48x16 in.png --out a --out - 2>&1 >/dev/full; echo $?';
    expect(execFileSync('sh', ['-c', script, process.execPath, CLI], { cwd: path(), encoding: 'utf8' })).toBe(
      'Cannot write to standard output: the disk is full (ENOSPC)\n1\n',
    );
    expect(readdirSync(path())).toEqual(['in.png']);
  });

  test('the input is never overwritten', () => {
    const input = scratch()('in.pcap');
    writeFileSync(input, readFileSync(data('olad-sacn.pcap')));
    expect(cli(['render', PANEL_WALL, input, '--out', input])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('will not be overwritten'),
    });
  });

  test.skipIf(!existsSync('/dev/full'))('a full disk exits 1 and says so', () => {
    expect(cli(['render', PANEL_WALL, data('olad-sacn.pcap'), '--out', '/dev/full'])).toMatchObject({
      status: 1,
      stderr: 'Cannot write /dev/full: the disk is full (ENOSPC)\n',
    });
  });
});

test('a capture whose data the wall cannot use is named, with its sender and offset', async () => {
  const packets = [0, 25, 50].map((ms) => [ms, ipPackets(4048, ddp(3000, solid(RED, 768), true))[0]]);
  const { messages } = await renderOf(makeWall({ input: { ddp: true } }), rawPcap(packets));
  expect(messages.join(' ')).toMatch(/10\.0\.0\.2.*3,?000.*ddpOffset/);
});
