import { readFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { COLOURS, hasFfmpeg, madeByFfmpeg } from '../support/clips.js';
import { scratch } from '../support/files.js';
import { gridLevels, lastLevels } from '../support/literal.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { dist, runBridge } from '../support/running.js';
import { PLAIN_PANEL } from '../support/walls.js';

const flat = (colour) => gridLevels(() => colour);

function wallWith(clips, files = {}, keys = {}) {
  const wall = { panel: 'panel.json', grid: '6x2', clips, ...keys };
  return scratch({
    'wall.json': JSON.stringify(wall),
    'panel.json': JSON.stringify(PLAIN_PANEL),
    ...COLOURS,
    ...files,
  });
}

function ask(computer, method, route, body) {
  const script = `fetch('http://127.0.0.1:8454${route}', ${JSON.stringify({ method, body: JSON.stringify(body) })})
    .then(async (reply) => console.log(reply.status, Buffer.from(await reply.arrayBuffer()).toString('base64')))`;
  const [status, content] = computer.run(process.execPath, ['-e', script]).split(' ');
  const bytes = Buffer.from(content, 'base64');
  return { status: Number(status), bytes, text: bytes.toString() };
}

/** The ids of the processes that descend from one, with their names. */
function descendants(computer, pid) {
  const all = computer.run('ps', ['-e', '-o', 'pid=,ppid=,comm=']).trim().split('\n');
  const rows = all.map((line) => line.trim().split(/ +/));
  const below = (parent) =>
    rows.filter((row) => row[1] === parent).flatMap(([id, , name]) => [{ id, name }, ...below(id)]);
  return below(String(pid));
}

function isRunning(id) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${id}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

describe.skipIf(!hasNamespaces)('a running bridge', () => {
  test('plays, previews and ends clips through the API, and the demo gives way meanwhile', async () => {
    const computer = await privateComputer();
    const path = wallWith({ red: 'red.png', 'Café & bar': { text: 'Café', scroll: 5 }, bad: 'gone.png' });
    const bridge = await runBridge(computer, path('wall.json'), ['--demo']);
    expect(ask(computer, 'PUT', '/api/play', { clip: 'red', fade: '100ms' }).status).toBe(200);
    await bridge.shows(flat([200, 0, 0]));
    expect(bridge.status().playing).toEqual({ clip: 'red', by: 'operator', item: null });

    const mistakes = [{ clip: 'rde' }, { clip: 'red', fade: 1 }, { clip: 'red', speed: 2 }];
    expect(mistakes.map((body) => ask(computer, 'PUT', '/api/play', body))).toMatchObject([
      { status: 404, text: expect.stringContaining('Did you mean \\"red') },
      { status: 400, text: expect.stringContaining('with its unit') },
      { status: 400, text: expect.stringContaining('Unknown key') },
    ]);
    const preview = decode(ask(computer, 'GET', `/api/clip.png?name=${encodeURIComponent('Café & bar')}`).bytes);
    expect([preview.width, preview.height, preview.data.filter(Boolean).length > 200]).toEqual([48, 16, true]);
    expect(ask(computer, 'GET', '/api/clip.png?name=bad')).toMatchObject({
      status: 409,
      text: expect.stringMatching(/no such file/),
    });

    for (const query of ['?fade=100ms', '']) expect(ask(computer, 'DELETE', `/api/play${query}`).status).toBe(200);
    await eventually(() => bridge.status().sources.some(({ origin, active }) => origin === 'demo' && active));
    expect(bridge.status().playing).toBeNull();
  });

  test('run --demo offers clips that all play', async () => {
    const computer = await privateComputer();
    await computer.cli(['run', '--demo', '--for', '2m']).says(/^Listening/m);
    const { clips } = JSON.parse(ask(computer, 'GET', '/api/wall').text);
    expect(clips.map(({ name }) => ask(computer, 'GET', `/api/clip.png?name=${name}`).status)).toEqual(
      Array(5).fill(200),
    );
  });

  test("show() puts a program's pixels on the wall, and starts no thread", async () => {
    const computer = await privateComputer();
    const path = wallWith(undefined, {}, { onExit: 'hold' });
    const program = computer.script(`
      import { setTimeout as sleep } from 'node:timers/promises';
      import { loadWall, startBridge } from ${dist('index.js')};
      process.on('worker', () => console.log('a thread'));
      const bridge = await startBridge(loadWall(${JSON.stringify(path('wall.json'))}), { outputs: [${JSON.stringify(`${path('out.ewd')}?format=levels`)}] });
      try { bridge.show({ width: 2, height: 2, rgb: new Uint8Array(16) }); } catch (error) { console.log(error.name); }
      const rgb = Uint8Array.of(10, 20, 30);
      bridge.show({ width: 1, height: 1, rgb });
      rgb.fill(0);
      while (!bridge.status().playing) await sleep(10);
      console.log(JSON.stringify(bridge.status().playing));
      await bridge.stop();`);
    await program.exited;
    expect(program.stdout().toString()).toBe('InputError\n{"clip":null,"by":"operator","item":null}\n');
    expect(lastLevels(readFileSync(path('out.ewd')))).toEqual(flat([10, 20, 30]));
  });
});

describe.skipIf(!hasNamespaces || !hasFfmpeg)('with ffmpeg', () => {
  const firstPixel = (bridge) => [...(lastLevels(bridge.stream()).get(0) ?? [])].slice(0, 3);
  const comesTo = (bridge, colour) =>
    eventually(
      () => colour.every((value, part) => Math.abs(firstPixel(bridge)[part] - value) < 6),
      () => `${colour}, not ${firstPixel(bridge)}; the bridge said:\n${bridge.stderr}`,
    );
  const sendFeed = (computer, colour, size, to) =>
    computer.start('ffmpeg', [
      ...['-v', 'error', '-re', '-f', 'lavfi', '-i', `color=${colour}:${size}:r=10:d=120`],
      ...['-c:v', 'libx264', '-preset', 'ultrafast', '-tune', 'zerolatency', '-g', '5', '-f', 'mpegts', to],
    ]);

  test.each([
    ['udp://127.0.0.1:9100', 'udp://127.0.0.1:9100?pkt_size=1316'],
    ['tcp://me:secret@127.0.0.1:9100', 'tcp://127.0.0.1:9100?listen=1'],
  ])("the feed %s outlasts its sender's restart", async (feed, to) => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, wallWith({ stage: { feed } })('wall.json'));
    ask(computer, 'PUT', '/api/play', { clip: 'stage' });
    const first = sendFeed(computer, 'red', '64x64', to);
    await comesTo(bridge, [255, 0, 0]);
    // Choosing it again must not need the port a second time.
    ask(computer, 'PUT', '/api/play', { clip: 'stage', fade: '200ms' });
    await first.stop('SIGKILL');
    const feedWarning = () => bridge.status().warnings.find(({ code }) => code === 'clip-feed');
    if (feed.startsWith('tcp')) expect((await eventually(feedWarning)).message).not.toContain('secret');
    sendFeed(computer, 'blue', '96x48', to);
    await comesTo(bridge, [0, 0, 255]);
    expect([feedWarning(), bridge.stderr.includes('secret')]).toEqual([undefined, false]);
  });

  test.each(['SIGKILL', 'SIGTERM', 'the end of the clip'])('no ffmpeg is left after %s', async (end) => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, wallWith({ silent: 'udp://127.0.0.1:9100' })('wall.json'));
    ask(computer, 'PUT', '/api/play', { clip: 'silent' });
    await eventually(() => computer.run('cat', ['/proc/net/udp']).includes(':238C'));
    const started = descendants(computer, bridge.child.pid);
    expect(started.map(({ name }) => name)).toContain('ffmpeg');
    if (end.startsWith('SIG')) bridge.child.kill(end);
    else ask(computer, 'DELETE', '/api/play');
    await eventually(() => !started.some(({ id }) => isRunning(id)), undefined, 15_000);
  });

  test("a server's list cannot make a feed read a file here", async () => {
    const computer = await privateComputer();
    const video = madeByFfmpeg('a.ts', 'color=white:64x64:d=1');
    const path = wallWith(
      { own: 'http://127.0.0.1:9100/own.m3u8', sly: 'http://127.0.0.1:9100/sly.m3u8' },
      { 'a.ts': video },
    );
    const server = computer.script(`
      import { readFileSync } from 'node:fs';
      import { createServer } from 'node:http';
      const [video, list] = [${JSON.stringify(path('a.ts'))}, '#EXTM3U\\n#EXT-X-TARGETDURATION:1\\n#EXTINF:1,\\n%\\n#EXT-X-ENDLIST\\n'];
      const pages = { '/a.ts': readFileSync(video), '/own.m3u8': list.replace('%', 'a.ts'), '/sly.m3u8': list.replace('%', 'file://' + video) };
      createServer((request, reply) => reply.end(pages[request.url])).listen(9100, '127.0.0.1', () => console.error('up'));`);
    const [bridge] = await Promise.all([runBridge(computer, path('wall.json')), server.says(/up/)]);
    ask(computer, 'PUT', '/api/play', { clip: 'sly' });
    await bridge.says(/The feed of the clip "sly" is away/);
    expect(firstPixel(bridge)).toEqual([]);
    ask(computer, 'PUT', '/api/play', { clip: 'own' });
    await comesTo(bridge, [255, 255, 255]);
  });

  test('--play and send take a video', async () => {
    const computer = await privateComputer();
    const video = (colour) => madeByFfmpeg('a.mp4', `color=${colour}:64x64:d=0.5`);
    const path = wallWith(undefined, { 'red.mp4': video('red'), 'blue.mp4': video('blue') });
    const bridge = await runBridge(computer, path('wall.json'), ['--play', path('red.mp4'), '--loop']);
    await comesTo(bridge, [255, 0, 0]);
    const send = computer.cli([
      'send',
      path('wall.json'),
      path('blue.mp4'),
      '--to',
      'artnet://127.0.0.1',
      '--for',
      '1m',
    ]);
    await comesTo(bridge, [0, 0, 255]);
    expect(await send.stop()).toBe(0);
  });
});
