import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { repo, scratch } from '../support/files.js';
import { CLI, eventually, hasProgram, start } from '../support/processes.js';
import { GLASSES } from './glass.js';

export const canStandIn = process.platform === 'linux' && hasProgram('cc') && existsSync(repo('node_modules/koffi'));

const built = mkdtempSync(join(tmpdir(), 'ewd-stand-in-'));
afterAll(() => rmSync(built, { recursive: true, force: true }));

export function sharedLibrary(source) {
  const library = join(built, `${source.split('/').at(-1)}.so`);
  if (!existsSync(library)) execFileSync('cc', ['-shared', '-fPIC', '-w', '-o', library, source, '-ldl', '-lpthread']);
  return library;
}

/** Waveshare's HAT. */
export const HAT = { device: 0, cs: -1, dc: 25, rst: 17, busy: 24, power: 18 };

/** The wiring of one of many panels on a bus, and the target that names it. */
export function onSharedBus(name, index) {
  const [cs, rst, busy] = [30, 31, 32].map((line) => line + 3 * index);
  const vcom = name === 'it8951' ? '&vcom=1530' : '';
  return { name, cs, rst, busy, target: `spi:/dev/spidev0.0?cs=${cs}&rst=${rst}&busy=${busy}${vcom}` };
}

/** Joins each command to its data, and on an IT8951, to what was read after it. */
function joined(lines) {
  const events = [];
  for (const [time, , event, first, second = ''] of lines) {
    const [atMs, last] = [Number(time), events.at(-1)];
    const frame = event === 'frame' && first.slice(0, 4);
    if (event === 'data') last.data += first;
    else if (frame === '0000') last.data += first.slice(4);
    else if (frame === '1000') last.read = second.slice(8);
    else if (frame) events.push({ event: 'cmd', command: first.slice(4), data: '', atMs });
    else events.push({ event, command: first, data: second, atMs });
  }
  return events;
}

/** Panels behind the system calls of every program that is started with `env`. The test fails if one is misused. */
export function standIn(wirings = [], files = {}) {
  const path = scratch(files);
  const panels = wirings.map((each) => (typeof each === 'string' ? { name: each } : each));
  const described = panels.map((panel) => {
    const { device, cs, dc, rst, busy, power } = { ...HAT, ...panel };
    return [device, cs, dc, rst, busy, panel.name === 'it8951' ? -1 : power, GLASSES[panel.name].kind].join(' ');
  });
  const env = {
    ...process.env,
    LD_PRELOAD: sharedLibrary(repo('test/panels/stand-in.c')),
    STAND_IN: path(),
    STAND_IN_PANELS: described.join(' '),
    XDG_STATE_HOME: path('state'),
  };
  const lines = () =>
    (existsSync(path('log')) ? readFileSync(path('log'), 'latin1') : '')
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split(' '));
  // This runs before the folder is removed.
  onTestFinished(() =>
    expect(
      lines()
        .filter(([, , event]) => event.startsWith('mistake'))
        .slice(0, 3),
    ).toEqual([]),
  );
  const options = { env, cwd: path() };
  const rig = {
    path,
    options,
    /** `who` is a panel's place in the list, `usb` or `disk`. */
    events: (who = 0) => joined(lines().filter((line) => line[1] === String(who))),
    refreshes: (who = 0) => GLASSES[panels[who]?.name ?? who].refreshes(rig.events(who)),
    /** Waits until the panel has gone to sleep after this many refreshes. */
    refreshed: (count, who = 0) =>
      eventually(() => {
        const refreshes = rig.refreshes(who);
        return refreshes[count - 1]?.sleeps && refreshes;
      }),
    fault: (name, isOn = true) => (isOn ? writeFileSync(path(name), '') : rmSync(path(name))),
    start: (args) => start(process.execPath, [CLI, ...args], options),
    async cli(...args) {
      const running = rig.start(args);
      return { status: await running.exited, stderr: running.stderr, stdout: running.stdout().toString() };
    },
  };
  return rig;
}

/** The files of a wall of one panel, or of a grid of them. */
export const wallFiles = (panel, wall = {}) => ({
  'panel.json': JSON.stringify(panel),
  'wall.json': JSON.stringify({ panel: 'panel.json', ...(wall.modules ? {} : { grid: '1x1' }), ...wall }),
});
