import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { InputError, RunError } from '../../src/common/errors.js';
import { renderMetrics } from '../../src/control/http/metrics.js';
import { eventually, hasProgram } from '../support/processes.js';
import { makeWall, paint } from '../support/walls.js';
import { fakeMonitor, sampleStatus } from './fake-host.js';

const put = (body, headers = {}) => ({ method: 'PUT', body, headers });

describe('routes', () => {
  test('give the status, the wall, a pixel and a universe', async () => {
    const { ask, host } = await fakeMonitor();
    expect((await ask('/healthz')).text).toBe('ok\n');
    expect(host.calls).toEqual({ status: 0, picture: 0, reset: 0 });
    expect((await ask('/api/status')).json()).toEqual(sampleStatus());
    const wall = (await ask('/api/wall')).json();
    expect(wall).toMatchObject({ name: 'Foyer', width: 16, height: 16, topLevel: 255 });
    expect(wall.modules[3]).toMatchObject({ address: 3, x: 8, y: 8, universe: 2, channel: 193 });
    expect((await ask('/api/pixel?x=3&y=4')).json()).toMatchObject({ x: 3, y: 4 });
    expect((await ask('/api/universes/2')).json()).toEqual({ universe: 2, values: Array(512).fill(2) });
    await ask('/api/counters', { method: 'DELETE' });
    expect(host.calls.reset).toBe(1);
  });

  test('give a PNG that another decoder reads back', async () => {
    const { ask, host } = await fakeMonitor();
    host.look = paint(37, 5);
    const png = decode((await ask('/api/wall.png')).bytes, { checkCrc: true });
    expect([png.width, png.height, [...png.data]]).toEqual([37, 5, [...host.look.rgb]]);
  });

  test('set and clear a pattern, and the next status shows it', async () => {
    const { ask } = await fakeMonitor();
    const pattern = async () => (await ask('/api/status')).json().pattern;
    await ask('/api/pattern', put('{"name": "white", "module": 0}'));
    expect(await pattern()).toEqual({ name: 'white', module: 0 });
    await ask('/api/pattern', put('\uFEFF{"name": "white"}\r\n'));
    expect(await pattern()).toEqual({ name: 'white', module: null });
    await ask('/api/pattern', { method: 'DELETE' });
    expect(await pattern()).toBeNull();
  });

  test("hold the level under blackout for a program's own host, which has only a fader", async () => {
    const { ask, host } = await fakeMonitor();
    host.setMaster = (level) => void (host.state.master = { level, desk: null });
    const master = async (body) => {
      await ask('/api/master', put(JSON.stringify(body)));
      return (await ask('/api/status')).json().master;
    };
    host.setMaster(102);
    await master({ blackout: true });
    expect(await master({ blackout: true })).toEqual({ level: 0, desk: null, blackout: true });
    expect(await master({ blackout: false })).toEqual({ level: 102, desk: null });
    await master({ level: 0 });
    expect(await master({ blackout: false })).toEqual({ level: 0, desk: null });
  });

  test.each([
    ['/api/pattern', put('white'), 400, /not JSON/],
    ['/api/pattern', put('null'), 400, /must name a pattern/],
    ['/api/pattern', put('{"name": "plaid"}'), 400, /plaid/],
    ['/api/pattern', put('{"name": "white", "modul": 3}'), 400, /Unknown key "modul"/],
    ['/api/pattern', put('{"name": "white", "module": 1.5}'), 400, /whole number/],
    ['/api/pattern', put(' '.repeat(5000)), 413, /4096 bytes/],
    ['/api/pattern', put(' '.repeat(5000), { 'Transfer-Encoding': 'chunked' }), 413, /4096 bytes/],
    ['/api/pattern', { method: 'POST' }, 405, /PUT, DELETE/],
    ['/api/master', put('{"level": 256}'), 400, /0 to 255/],
    ['/api/master', put('{"level": "9"}'), 400, /0 to 255/],
    ['/api/master', put('{"level": 9, "fade": 1}'), 400, /Unknown key "fade"/],
    ['/api/master', put('{}'), 400, /0 to 255/],
    ['/api/master', put('{"level": 1.5}'), 400, /0 to 255/],
    ['/api/master', put('{"blackout": "yes"}'), 400, /true or false/],
    ['/api/pattern', put('{"name": "white", "module": -1}'), 400, /whole number/],
    ['/api/pixel?x=-1&y=0', {}, 400, /^x must be a whole number$/],
    ['/api/universes/', {}, 400, /^The universe must be a whole number$/],
    ['/api/master', put('{"level": 9}'), 404, /no master/],
    ['/api/profile', {}, 404, /does not share/],
    ['/api/pixel?x=1', {}, 400, /y must be/],
    ['/api/pixel?x=99&y=0', {}, 404, /No module/],
    ['/api/universes/3', {}, 404, /not patched/],
    ['/api/downloads/gdtf', {}, 404, /No such download/],
    ['/api/live', {}, 426, /WebSocket/],
    ['/page/control/http/server.js', {}, 404, /no such file/],
    ['/page/web/monitor/..%2fserver.js', {}, 404, /no such file/],
    ['//', {}, 404, /No such route/],
  ])('refuse bad request %# to %s', async (path, settings, status, message) => {
    const { ask, host, notices } = await fakeMonitor();
    const reply = await ask(path, settings);
    expect([reply.status, reply.json().error]).toEqual([status, expect.stringMatching(message)]);
    expect([host.state.pattern, notices]).toEqual([null, []]);
  });

  test('answer 500 for a fault in the bridge, report it once and carry on', async () => {
    const { ask, host, notices } = await fakeMonitor();
    host.picture = () => {
      throw new Error('no picture');
    };
    expect([(await ask('/api/wall.png')).status, (await ask('/api/wall.png')).status]).toEqual([500, 500]);
    expect(notices).toEqual([{ level: 'error', event: 'monitor-failed', message: 'The monitor failed: no picture' }]);
    expect((await ask('/api/status')).status).toBe(200);
  });

  test('build a download once for each wall, and pass on a refusal', async () => {
    const built = [];
    const build = async (format) => {
      built.push(format);
      if (format === 'ofl') throw new InputError('OFL cannot express this wall');
      return { name: 'Bühne "1".csv', data: Buffer.from('x,y') };
    };
    const { ask, host } = await fakeMonitor({ downloads: { formats: ['csv', 'ofl'], build } });
    const [sheet] = await Promise.all([ask('/api/downloads/csv'), ask('/api/downloads/csv')]);
    const [plain, exact] = sheet.headers['content-disposition'].split("; filename*=UTF-8''");
    expect([sheet.text, plain]).toEqual(['x,y', 'attachment; filename="B_hne _1_.csv"']);
    expect(decodeURIComponent(exact)).toBe('Bühne "1".csv');
    expect(await ask('/api/downloads/ofl')).toMatchObject({ status: 422, text: expect.stringContaining('express') });
    host.wall = makeWall();
    await ask('/api/downloads/csv');
    expect(built).toEqual(['csv', 'ofl', 'csv']);
  });
});

describe('the server', () => {
  test('names the cause when its port is taken', async () => {
    const { port } = await fakeMonitor();
    const error = await fakeMonitor({ port }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toContain(`127.0.0.1:${port}: the port is in use`);
  });

  test('makes one picture for many requests at once', async () => {
    const { host, port } = await fakeMonitor();
    const socket = connect(port, '127.0.0.1');
    const get = (last) => `GET /api/wall.png HTTP/1.1\r\nHost: localhost\r\n${last ? 'Connection: close\r\n' : ''}\r\n`;
    socket.write(get(false).repeat(49) + get(true));
    const replies = Buffer.concat(await socket.toArray()).toString('latin1');
    expect(replies.match(/200 OK/g)).toHaveLength(50);
    expect(host.calls.picture).toBeLessThan(10);
  });

  test('turns away connections past its limit, and closes with idle ones open', async () => {
    const { port, monitor } = await fakeMonitor();
    const sockets = Array.from({ length: 130 }, () => connect(port, '127.0.0.1').on('error', () => {}));
    await Promise.all(sockets.map((socket) => once(socket.resume(), 'connect')));
    const closed = () => sockets.filter((socket) => socket.closed).length;
    await eventually(() => closed() >= 2);
    expect(closed()).toBe(2);
    await monitor.close();
    await eventually(() => closed() === 130);
  });
});

describe('metrics', () => {
  test('hold the figures in base units, with names escaped and no series twice', () => {
    const lines = renderMetrics(sampleStatus(), makeWall()).split('\n');
    const name = '<img src=x onerror=\\"document.title=1\\"> \\"a\\\\b\\"\uFFFD\uFFFD[2J';
    expect(lines).toEqual(
      expect.arrayContaining([
        'ewd_delay_max_seconds 0.004',
        'ewd_universe_lost_total{universe="1"} 2',
        'ewd_packets_dropped_total{cause="truncated"} 3',
        'ewd_warning{code="output-down"} 2',
        'ewd_output_up{output="1",target="tcp://10.0.0.5:9000"} 0',
        `ewd_source_priority{id="a",protocol="sacn",name="${name}",address="10.0.0.9"} 100`,
      ]),
    );
    const series = lines.filter((line) => /^[^#]/.test(line)).map((line) => line.replace(/ \S+$/, ''));
    expect(new Set(series).size).toBe(series.length);
    expect(series.filter((line) => !line.startsWith('ewd_'))).toEqual([]);
    expect(series).not.toContain('ewd_universe_silent_seconds{universe="2"}');
  });

  test.skipIf(!hasProgram('promtool'))('pass promtool', async () => {
    const { ask } = await fakeMonitor();
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input: (await ask('/metrics')).text });
    expect([status, stderr.toString()]).toEqual([0, '']);
  });
});
