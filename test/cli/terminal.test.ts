// `run` in a real terminal, which tmux provides.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { scratch } from '../support/files.js';
import { lastLevels } from '../support/literal.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { CLI, eventually, hasProgram } from '../support/processes.js';
import { directWall } from '../support/running.js';
import { paint } from '../support/walls.js';

const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

/** Runs the demo in a terminal of 80x50. `wrap` makes the shell's line from the bridge's command. */
async function inTerminal(flags, wrap = (command) => `exec ${command}`) {
  const [computer, path] = [await privateComputer(), scratch()];
  const command = `"${process.execPath}" "${CLI}" run "${directWall()}" --demo --for 2m --out "./out?format=levels" ${flags}`;
  const script = `echo $$ >pid; ${wrap(command)}`;
  const tmux = ['-S', path('socket'), '-f', '/dev/null', '-u'];
  computer.run('tmux', [...tmux, 'new-session', '-d', '-x', '80', '-y', '50', 'sh', '-c', script], { cwd: path() });
  const isLit = () =>
    existsSync(path('out')) &&
    [...lastLevels(readFileSync(path('out'))).values()].some((levels) => levels.some(Boolean));
  await eventually(isLit);
  const pid = Number(readFileSync(path('pid'), 'utf8'));
  const close = () => spawnSync('tmux', [...tmux, 'kill-server']);
  onTestFinished(() => void (isRunning(pid) && process.kill(pid, 'SIGKILL'), close()));
  const screen = () => execFileSync('tmux', [...tmux, 'capture-pane', '-p'], { encoding: 'utf8' });
  return { path, pid, close, isLit, screen };
}

describe.skipIf(!hasNamespaces || !hasProgram('tmux'))('in tmux', () => {
  test('the wall is drawn, kill -HUP reloads, and closing the terminal stops the bridge and blanks the wall', async () => {
    const { pid, close, isLit, screen } = await inTerminal('');
    await eventually(() => /\u2580{48}\ndemo at/.test(screen()), screen);
    process.kill(pid, 'SIGHUP');
    await eventually(() => screen().includes('Reloaded'), screen);
    expect(isLit()).toBe(true);
    close();
    await eventually(() => !isRunning(pid));
    expect(isLit()).toBe(false);
  });

  test('under nohup, the bridge outlives the terminal', async () => {
    const { path, pid, close } = await inTerminal('', (command) => `nohup ${command} & echo $! >pid; wait`);
    close();
    await eventually(() => readFileSync(path('nohup.out'), 'utf8').includes('Reloaded'));
    expect(isRunning(pid)).toBe(true);
  });

  test.skipIf(!hasProgram('zbarimg'))('zbarimg reads the address from the code on the screen', async () => {
    const { path, screen } = await inTerminal('--web 0.0.0.0:8454', (command) => `FORCE_COLOR=2 exec ${command}`);
    const text = await eventually(() => screen().includes('demo at') && screen(), screen);
    const lines = /Scan this.*\n([^]*)\nListening/.exec(text)[1].split('\n');
    const isDark = (x, y) => (y % 2 === 0 ? '\u2580\u2588' : '\u2584\u2588').includes(lines[y >> 1][x] ?? ' ');
    const picture = paint(lines.length * 8, lines.length * 8, (x, y) =>
      Array(3).fill(isDark(x >> 2, y >> 2) ? 0 : 255),
    );
    writeFileSync(path('code.png'), encodePng(picture));
    const read = execFileSync('zbarimg', ['--quiet', '--raw', '--nodbus', path('code.png')], { encoding: 'utf8' });
    expect(read.trim()).toBe(/Monitor: (\S+token=\S+)/.exec(text)[1]);
  });
});
