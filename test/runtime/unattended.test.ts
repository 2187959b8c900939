import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { hasNamespaces } from '../support/network.js';
import { eventually, hasProgram } from '../support/processes.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { levelsSent, sender, shows, venue, WALL } from '../control/show.js';

const MANUAL = readFileSync(repo('docs/unattended.md'), 'utf8');
const UNIT = /```ini\n(.*?)```/s.exec(MANUAL)[1];

const get = (computer, path) =>
  computer.run(process.execPath, [
    '-e',
    `fetch('http://127.0.0.1:8454${path}').then((r) => r.text()).then(console.log)`,
  ]);
const statusOf = (computer) => JSON.parse(get(computer, '/api/status'));
const warningsOf = (computer) => statusOf(computer).warnings.map(({ code }) => code);
const runsOf = (pictures) => pictures.flat().filter((level, index, all) => level !== all[index - 1]);

test.skipIf(!hasProgram('systemd-analyze'))("the manual's unit passes systemd-analyze verify", () => {
  const verify = (unit) => {
    const file = scratch({ 'ewd-bridge.service': unit })('ewd-bridge.service');
    const { status, stderr } = spawnSync('systemd-analyze', ['verify', file], { encoding: 'utf8' });
    return { status, complaints: stderr.split('\n').filter((line) => line.includes('ewd-bridge')) };
  };
  expect(verify(UNIT)).toEqual({ status: 0, complaints: [] });
  expect(verify(UNIT.replace('RestartSec', 'RestartSecs')).complaints).toHaveLength(1);
});

test.skipIf(!hasProgram('promtool'))("the manual's alerts pass promtool", () => {
  const file = scratch({ 'rules.yaml': /```yaml\n(groups:.*?)```/s.exec(MANUAL)[1] })('rules.yaml');
  expect(spawnSync('promtool', ['check', 'rules', file], { encoding: 'utf8' }).stdout).toContain('2 rules found');
});

describe.skipIf(!hasNamespaces)('a running bridge', () => {
  test('reloads on SIGHUP with no gap, and keeps the old profile when the new one is bad', async () => {
    const { computer, path, run } = await venue();
    const bridge = await run();
    const desk = sender(computer, { level: 200 });
    await shows(bridge, 3, 200);
    // With the console gone, the picture can only come from what the bridge has kept.
    await desk.stop();

    writeFileSync(path('wall.json'), JSON.stringify({ ...WALL, name: 'Broken', fsp: 30 }));
    bridge.child.kill('SIGHUP');
    await bridge.says(/wall\.json:1:\d+.*fsp/);
    expect([statusOf(computer).name, warningsOf(computer)]).toEqual([
      'Foyer',
      expect.arrayContaining(['reload-failed']),
    ]);

    const lut = Array.from({ length: 256 }, (_, value) => value >> 1);
    const layers = ['cyan', 'magenta', 'yellow'].map((colour) => ({ colour, lut }));
    writeFileSync(path('panel.json'), JSON.stringify({ ...PLAIN_PANEL, layers }));
    writeFileSync(path('wall.json'), JSON.stringify({ ...WALL, name: 'Dimmer' }));
    bridge.child.kill('SIGHUP');
    await shows(bridge, 3, 100);
    expect(runsOf(levelsSent(bridge, 3))).toEqual([200, 100]);
    expect(statusOf(computer).name).toBe('Dimmer');
    expect(warningsOf(computer)).not.toContain('reload-failed');
  });

  test('restarts unseen with onExit: hold', async () => {
    const { computer, run } = await venue({ onExit: 'hold' });
    sender(computer, { level: 200 });
    for (let life = 0; life < 2; life++) {
      const bridge = await run();
      await shows(bridge, 3, 200);
      expect(await bridge.stop()).toBe(0);
      for (const module of [0, 1, 2, 3]) expect(runsOf(levelsSent(bridge, module))).toEqual([200]);
    }
  });

  test("logs only JSON under the unit's command line, whatever a source is called", async () => {
    const { computer, path } = await venue();
    const args = /^ExecStart=\S+ ewd-bridge (.*)$/m.exec(UNIT)[1].split(' ');
    const bridge = computer.cli(args.map((arg) => arg.replace('/etc/ewd-bridge/wall.yaml', path('wall.json'))));
    await bridge.says(/Listening/);
    sender(computer, { name: 'Desk "A"\n{"level":"fake"}\u001b[2J' });
    await bridge.says(/Desk/);
    if (hasProgram('promtool')) {
      const input = get(computer, '/metrics');
      expect(input).toMatch(/^ewd_source_active\{.*Desk.*\} 1$/m);
      expect(spawnSync('promtool', ['check', 'metrics'], { input }).status).toBe(0);
    }
    writeFileSync(path('wall.json'), '{');
    bridge.child.kill('SIGHUP');
    await bridge.says(/reload-failed/);
    expect(await bridge.stop()).toBe(0);

    for (const entry of bridge.stderr
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line))) {
      expect(entry).toMatchObject({
        time: new Date(entry.time).toISOString(),
        level: expect.stringMatching(/^(info|warning|error)$/),
        event: expect.stringMatching(/^[a-z-]+$/),
        message: expect.not.stringContaining('\u001b'),
      });
    }
  });

  test("says that the monitor's port is taken, and drives the wall anyway", async () => {
    const { computer, run } = await venue();
    const other = computer.script(
      `(await import('node:net')).createServer().listen(8454, '127.0.0.1', () => console.log(1))`,
    );
    await eventually(() => other.stdout().length > 0);
    const bridge = await run();
    await bridge.says(/8454: the port is in use/);
    sender(computer, { level: 33 });
    await shows(bridge, 0, 33);
  });
});
