import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readStream } from '../../../src/stream/read-stream.js';
import { hasBrowser, levelsSent, openPage, reads, seriousFaults, shows } from '../../control/show.js';
import { scratch } from '../../support/files.js';
import { png } from '../../support/media.js';
import { hasNamespaces, privateComputer } from '../../support/network.js';
import { eventually, hasProgram, sleep } from '../../support/processes.js';
import { keepTestsApart } from '../../support/side-by-side.js';
import { PLAIN_PANEL } from '../../support/walls.js';

keepTestsApart();

const HEAD = 'name: Front\npanel: panel.json\ngrid: 2x1\nclips: { day: day.png, night: night.png }\n';
const FILES = {
  'panel.json': JSON.stringify(PLAIN_PANEL),
  'day.png': png(1, 1, () => [200]),
  'night.png': png(1, 1, () => [40]),
};

/** A sign on a private computer. Its levels go to standard output, unless the profile has outputs. */
async function sign(text, files = {}) {
  const computer = await privateComputer();
  const path = scratch({ ...FILES, 'wall.yaml': HEAD + text, ...files });
  const run = async (flags = [], env = {}) => {
    const out = text.includes('outputs:') ? [] : ['--out', '-?format=levels'];
    const args = ['run', path('wall.yaml'), ...out, '--state', path('state'), '--log', 'json', '--for', '3m', ...flags];
    const bridge = computer.cli(args, { env: { ...process.env, ...env } });
    await bridge.says(/Listening/);
    return bridge;
  };
  const ask = (route, ...args) => computer.run('curl', ['-s', '-w', '%{http_code}', ...args, `127.0.0.1:8454${route}`]);
  return { computer, path, run, ask, status: () => JSON.parse(ask('/api/status').slice(0, -3)) };
}
/** Makes a bridge's `Date.now` this far from the true time, as its file says. */
const clockFile = (path) => ({
  'clock.cjs': `const now = Date.now; Date.now = () => now() + Number(require('fs').readFileSync(__dirname + '/offset', 'utf8'));`,
  offset: String(Date.parse(path) - Date.now()),
});
const canAsk = hasNamespaces && hasProgram('curl');

describe.skipIf(!canAsk).concurrent('a sign, with curl in a private network', () => {
  // By itself, since the bridge waits only a few seconds for its first clip.
  test.sequential(
    'follows its schedule through a leap of the clock, a chosen clip and a reload, and proves what it played',
    async () => {
      const rows =
        "timezone: Asia/Tokyo\nidle: { picture: night.png, after: 0s }\nschedule:\n- { from: '08:00', to: '20:00', play: day }\n- { play: off }\n";
      const { path, run, ask, status } = await sign(rows, clockFile('2030-06-01T03:00Z'));
      const bridge = await run(['--play', path('night.png')], { NODE_OPTIONS: `--require ${path('clock.cjs')}` });
      await shows(bridge, 0, 200);
      expect(levelsSent(bridge, 0)[0][0]).toBe(200);
      expect(status().schedule).toMatchObject({ now: 'day', next: { play: 'off', at: '2030-06-01T20:00:00+09:00' } });
      ask('/api/play', '-XPUT', '-d', '{"clip":"night"}');
      await shows(bridge, 0, 40);
      // The bridge reads this file all the time, and must never find it empty.
      writeFileSync(path('next'), clockFile('2030-06-01T13:00Z').offset);
      renameSync(path('next'), path('offset'));
      await bridge.says(/has chosen \\"off/);
      ask('/api/play', '-XDELETE');
      await shows(bridge, 0, 0);
      expect(ask('/healthz?strict')).toBe('ok\n200');
      writeFileSync(path('wall.yaml'), HEAD + rows.replace("'20:00'", "'23:00'"));
      bridge.child.kill('SIGHUP');
      await shows(bridge, 0, 200);
      ask('/api/master', '-XPUT', '-d', '{"blackout":true}');
      await shows(bridge, 0, 0);
      const played = ask('/api/played.csv')
        .split('\n')
        .slice(1, -1)
        .map((row) => row.split(',').slice(3).join());
      expect([...new Set(played)]).toEqual([
        'day,,schedule,',
        'night,,operator,',
        'off,,schedule,',
        'day,,schedule,blackout',
      ]);
    },
  );

  test('posts when a board dies and when it is back, beats, and never shows its URLs', async () => {
    const { computer, run, ask } = await sign(
      'schedule: [{ play: day }]\noutputs: tcp://127.0.0.1:7000\nalerts: [{ webhook: env:EWD_HOOK, after: 1s }]\nheartbeat: { url: "http://me:s3cret@127.0.0.1:8000/s3cret", every: 1s }\n',
    );
    const bridge = await run([], { EWD_HOOK: 'http://127.0.0.1:8000/hook/s3cret' });
    await bridge.says(/alert-failed/);
    const whileDown = ask('/api/status') + ask('/healthz?strict') + ask('/api/alerts/test', '-d', '{}');
    expect(whileDown).toMatch(/output-down: .*\n503.*the connection is refused/);
    expect(ask('/healthz')).toBe('ok\n200');
    const server = computer.script(`(await import('node:http')).createServer(async (request, reply) => {
      console.log(JSON.stringify([request.url, (await request.toArray()).join('')])); reply.end(); }).listen(8000)`);
    const taken = () =>
      server
        .stdout()
        .toString()
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    const posts = () =>
      taken()
        .filter(([, body]) => body)
        .map(([, body]) => JSON.parse(body))
        .filter(({ code }) => code !== 'heartbeat-failed');
    await eventually(() => posts().length > 0);
    computer.cli(['board', '--listen', 'tcp://127.0.0.1:7000']);
    await eventually(() => posts().length > 1);
    expect(posts()).toMatchObject(
      ['raised', 'cleared'].map((state) => ({ wall: 'Front', code: 'output-down', modules: [0, 1], state })),
    );
    expect([ask('/healthz?strict'), taken().some(([url]) => url === '/s3cret')]).toEqual(['ok\n200', true]);
    const down = bridge.stderr.split('\n').find((line) => line.includes('"output-down"'));
    expect(JSON.parse(down)).toMatchObject({ output: 'tcp://127.0.0.1:7000', modules: [0, 1] });
    expect(bridge.stderr + whileDown + ask('/api/wall') + ask('/metrics')).not.toContain('s3cret');
  });

  test('that loses its power with an alert waiting posts it, and clears it, in its next run', async () => {
    const { computer, path, run } = await sign(
      'schedule: [{ play: day }]\noutputs: tcp://127.0.0.1:7000\nalerts: [{ webhook: "http://127.0.0.1:8000/s3cret", after: 1s }]\n',
    );
    const first = await run();
    await first.says(/alert-failed/);
    const name = await eventually(() => readdirSync(path('state')).find((each) => /^[^.].*-alerts-/.test(each)));
    first.child.kill('SIGKILL');
    await first.exited;
    const second = await run();
    await second.says(/output-down/);
    const server = computer.script(`(await import('node:http')).createServer(async (request, reply) => {
      console.log(JSON.parse((await request.toArray()).join('')).state); reply.end(); }).listen(8000)`);
    computer.cli(['board', '--listen', 'tcp://127.0.0.1:7000']);
    await eventually(() => server.stdout().includes('cleared'));
    expect(server.stdout().toString()).toBe('raised\ncleared\n');
    expect(name + readFileSync(path(`state/${name}`), 'utf8')).not.toContain('s3cret');
  });

  test.skipIf(!hasProgram('oscsend'))('obeys real oscsend, and only from the chosen interfaces', async () => {
    const { computer, run, status } = await sign(
      'schedule: [{ play: day }]\nosc: { port: 9000 }\ninput: { interfaces: lo }\n',
    );
    const stranger = await computer.peer();
    const bridge = await run();
    await eventually(() => status().remote?.osc);
    const send = (line) => computer.run('oscsend', ['127.0.0.1', '9000', ...line.split(' ')]);
    for (const [lines, level] of [
      [['/ewd/master f 0.2'], 40],
      [['/ewd/master i 102'], 80],
      [['/ewd/blackout T'], 0],
      [['/ewd/blackout f 0'], 80],
      [['/ewd/master d 1', '/ewd/play/night f 1', '/ewd/play/day f 0', '/ewd/stop i 0'], 40],
      [['/ewd/stop'], 200],
      [['/ewd/play s night', '/ewd/play s nope', '/ewd/master f 7', '/ewd/pattern s white'], 40],
    ]) {
      lines.forEach(send);
      await shows(bridge, 0, level);
    }
    stranger.run('oscsend', ['10.77.0.1', '9000', '/ewd/blackout', 'T']);
    // Two messages, the second in a bundle of its own; then the same cut short.
    const message = (text) => `00000014${Buffer.from(text).toString('hex')}`;
    const bundle = (elements) => `${Buffer.from('#bundle\0').toString('hex')}0000000000000001${elements}`;
    const packet = bundle(
      `${message('/ewd/stop\0\0\0,i\0\0\0\0\0\x01')}00000028${bundle(message('/ewd/master\0,i\0\0\0\0\0\x66'))}`,
    );
    for (const hex of [packet.slice(0, 50), packet])
      computer.run('bash', ['-c', 'cat > /dev/udp/127.0.0.1/9000'], { input: Buffer.from(hex, 'hex') });
    await shows(bridge, 0, 80);
    await eventually(
      () => status().remote.osc.unusable === 5,
      () => JSON.stringify(status().remote),
    );
  });

  test.skipIf(!hasProgram('mosquitto') || !hasProgram('mosquitto_sub'))(
    'obeys real mosquitto, through its restart, and says when it has gone',
    async () => {
      const { computer, run, status } = await sign(
        'schedule: [{ play: day }]\nmqtt: { url: "mqtt://127.0.0.1", topic: signs/front }\n',
      );
      let bridge = await run();
      await shows(bridge, 0, 200);
      await bridge.says(/mqtt-down/);
      const retained = (topic) =>
        computer.run('sh', ['-c', `mosquitto_sub -t '${topic}' -C 1 -W 1 2>/dev/null; true`]).trim();
      const set = (what, value, ...flags) =>
        computer.run('mosquitto_pub', ['-t', `signs/front/set/${what}`, '-m', value, ...flags]);
      for (const level of [51, 102]) {
        const broker = computer.start('mosquitto', []);
        await eventually(() => retained('signs/front/availability') === 'online');
        set('master', String(level));
        await shows(bridge, 0, (200 * level) / 255);
        await eventually(() => JSON.parse(retained('signs/front/status')).master.level === level);
        if (level === 51) await broker.stop();
      }
      const { components, availability_topic } = JSON.parse(retained('homeassistant/device/+/config'));
      expect([availability_topic, Object.values(components).map(({ platform }) => platform)]).toEqual([
        'signs/front/availability',
        ['light', 'select', 'binary_sensor'],
      ]);
      const { light, clip } = components;
      for (const [topic, value, level] of [
        [clip.command_topic, 'night', 16],
        [light.command_topic, light.payload_off, 0],
        [light.command_topic, light.payload_on, 16],
        [clip.command_topic, clip.options[0], 80],
      ]) {
        set(topic.split('/').at(-1), value);
        await shows(bridge, 0, level);
      }
      set('blackout', 'ON', '-r');
      await shows(bridge, 0, 0);
      await bridge.stop();
      expect(retained('signs/front/availability')).toBe('offline');
      bridge = await run();
      await eventually(() => retained('signs/front/availability') === 'online');
      set('master', 'loud');
      await eventually(() => status().remote.mqtt.unusable === 1);
      set('temperature', '-.5');
      await eventually(() => status().temperature === -0.5);
      // This is what the broker does when it notices, late, that a connection from before a power cut is dead.
      computer.run('mosquitto_pub', ['-t', 'signs/front/availability', '-m', 'offline', '-r', '-q', '1']);
      await eventually(() => retained('signs/front/availability') === 'online');
      await shows(bridge, 0, 200);
      await bridge.stop('SIGKILL');
      await eventually(() => retained('signs/front/availability') === 'offline');
    },
  );

  test.skipIf(!['mosquitto', 'mosquitto_passwd', 'openssl'].every((name) => hasProgram(name)))(
    'logs in to real mosquitto over TLS, and says what to do about a certificate that it does not know',
    async () => {
      const { computer, path, run, status } = await sign(
        'mqtt: { url: "mqtts://127.0.0.1", username: sign, password: env:EWD_PASSWORD }\n',
      );
      const [key, certificate, users, EWD_PASSWORD] = [path('key'), path('certificate'), path('users'), 'p@ss:/ö#%1'];
      const subject = '-subj /CN=broker -addext subjectAltName=IP:127.0.0.1';
      const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes ${subject}`.split(' ');
      computer.run('openssl', [...request, '-keyout', key, '-out', certificate], { stdio: 'ignore' });
      computer.run('mosquitto_passwd', ['-c', '-b', users, 'sign', EWD_PASSWORD]);
      const settings = `user root\nlistener 8883\npassword_file ${users}\ncertfile ${certificate}\nkeyfile ${key}\n`;
      writeFileSync(path('broker.conf'), settings);
      await computer.start('mosquitto', ['-c', path('broker.conf')]).says(/running/);
      const doubting = await run([], { EWD_PASSWORD });
      await eventually(() => status().warnings.some(({ message }) => message.includes('NODE_EXTRA_CA_CERTS')));
      await doubting.stop();
      await run([], { EWD_PASSWORD, NODE_EXTRA_CA_CERTS: certificate });
      await eventually(() => status().remote?.mqtt?.connected);
    },
  );

  test("a temperature picks e-paper's table, through a reload, and outside the tables updates wait", async () => {
    const table = (dark) => Array(16).fill([...Array(18 - dark).fill(0), ...Array(dark).fill(1)]);
    const tables = [
      { from: 0, to: 10, table: table(5) },
      { from: 10, to: 40, table: table(2) },
    ];
    const panel = { extends: 'epd-grey-16', size: '8x8', rest: '0s', rate: 500, dcBudget: false, waveform: { tables } };
    const { path, run, ask, status } = await sign('outputs: out.ewds\n', { 'panel.json': JSON.stringify(panel) });
    const bridge = await run();
    const updates = () =>
      readStream(readFileSync(path('out.ewds'))).records.filter(
        ({ subframes, address }) => subframes > 18 && address === 0,
      );
    // A subframe that darkens has the high bit of each pixel's code set.
    const darkFrames = () => {
      const { payload, subframes } = updates().at(-1);
      const size = payload.length / subframes;
      return Array.from({ length: 18 }, (_, back) =>
        payload.subarray((subframes - 1 - back) * size, (subframes - back) * size),
      ).filter((frame) => frame.some(Boolean)).length;
    };
    const afterPlaying = async (clip) => {
      const before = updates().length;
      ask('/api/play', '-XPUT', '-d', JSON.stringify({ clip }));
      await eventually(() => updates().length > before);
      return darkFrames();
    };
    const tell = (celsius) => ask('/api/temperature', '-XPUT', '-d', JSON.stringify({ celsius }));
    expect(await afterPlaying('day')).toBe(2);
    expect([tell(4.5), tell(900)]).toEqual([
      expect.stringMatching(/200$/),
      expect.stringMatching(/-100 to 150.*400$/s),
    ]);
    bridge.child.kill('SIGHUP');
    await bridge.says(/reloaded/);
    expect(await afterPlaying('night')).toBe(5);
    tell(-3);
    const before = updates().length;
    ask('/api/play', '-XPUT', '-d', '{"clip":"day"}');
    await bridge.says(/temperature-outside/);
    await sleep(200);
    expect([updates().length, ask('/healthz?strict').slice(-3), status().temperature]).toEqual([before, '503', -3]);
    expect(ask('/api/played.csv')).toMatch(/,day,,operator,temperature-outside\n200$/);
    tell(20);
    await eventually(() => updates().length > before);
    expect([darkFrames(), status().warnings]).toEqual([2, []]);
  });
});

test.skipIf(!hasBrowser)(
  'the page trusts the clock, shows the week and edits the rows, in Chromium at 320 px',
  async () => {
    const rows =
      "timezone: UTC\nschedule:\n  - { from: '08:00', to: '20:00', play: day } # open\n  - { play: night }\n";
    const { computer, path, run } = await sign(
      `${rows}alerts: http://127.0.0.1:8000/\n`,
      clockFile('2001-06-01T12:00Z'),
    );
    const bridge = await run(['--edit'], { NODE_OPTIONS: `--require ${path('clock.cjs')}`, EWD_TOKEN: 'key' });
    await shows(bridge, 0, 40);
    const page = await openPage(
      computer,
      'http://127.0.0.1:8454/screen/schedule?token=key',
      { viewport: { width: 320, height: 640 } },
      '#week-card',
    );
    const press = (name) => page.getByRole('button', { name, exact: true }).first().click();
    await press('The clock is right');
    await shows(bridge, 0, 200);
    await reads(page, '#scheduled-next', /night, on .*(20:00|8:00.PM)/);
    expect(
      await page
        .getByRole('img', { name: '00:00 to 08:00: night, 08:00 to 20:00: day, 20:00 to 24:00: night' })
        .count(),
    ).toBe(7);
    await press('Test the alerts');
    await reads(page, '#alert-test', /Webhook 1 failed: the connection is refused/);
    await press('Edit the schedule');
    await page.getByLabel('From').first().fill('sunrise');
    expect([await seriousFaults(page), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([
      [],
      320,
    ]);
    await press('Save');
    await reads(page, '#failure', /needs the wall's place/);
    await page.getByLabel('From').first().fill('1pm');
    await press('Save');
    await shows(bridge, 0, 40);
    expect(readFileSync(path('wall.yaml'), 'utf8')).toMatch(
      /- \{ from: '?1pm'?, to: '20:00', play: day \} # open\n {2}- \{ play: night \}/,
    );
    await press('Edit the schedule');
    await press('Add a row at the top');
    await press('Save');
    await shows(bridge, 0, 200);
    await reads(page, '#schedule-rows', /^day: at any time\nday: from 1pm, to 20:00\nnight: at any time$/);
  },
);
