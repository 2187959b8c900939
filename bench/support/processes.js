import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const here = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const children = new Set();
export const folder = mkdtempSync(join(tmpdir(), 'ewd-bench-'));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

export function saveJson(name, value) {
  writeFileSync(join(folder, name), JSON.stringify(value));
  return join(folder, name);
}

export async function until(condition, what, limitMs = 60_000) {
  for (const deadline = performance.now() + limitMs; !(await condition()); await sleep(2)) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what()}`);
  }
}

/** A program that ends with this one. `stdout` is kept only as a stream; `log` gathers its standard error. */
export function launch([command, ...args], options = {}) {
  const child = spawn(command, args, options);
  children.add(child);
  child.log = '';
  child.stderr.on('data', (chunk) => (child.log += chunk));
  child.ended = once(child, 'exit').then(([status]) => children.delete(child) && status);
  child.stop = () => (child.kill(), child.ended);
  child.says = (pattern) =>
    until(
      () => pattern.test(child.log),
      () => `${pattern} in:\n${child.log}`,
    );
  return child;
}

/** The program under test gets the last core to itself, and the load the first. */
export const onItsCore = ['taskset', '-c', String(availableParallelism() - 1)];
export const onLoadCore = ['taskset', '-c', '0'];

export async function startBridge(wall, flags = [], prefix = onItsCore) {
  const startMs = performance.now();
  const bridge = launch([
    ...prefix,
    process.execPath,
    here('../dist/cli/main.js'),
    'run',
    wall,
    '--for',
    '25h',
    ...flags,
  ]);
  await bridge.says(/Listening/);
  bridge.startupMs = performance.now() - startMs;
  return bridge;
}

/** See load.js for the options. `report` resolves to what it sent, once it has ended. */
export function startLoad(options, prefix = onLoadCore) {
  const load = launch([...prefix, process.execPath, here('support/load.js'), JSON.stringify(options)]);
  load.report = load.stdout.toArray().then((chunks) => JSON.parse(Buffer.concat(chunks).toString() || 'null'));
  return load;
}

export const status = async (port = 8454) => (await fetch(`http://127.0.0.1:${port}/api/status`)).json();

/** The CPU time of all of a process's threads, in user and system mode. */
export function cpuMs(pid) {
  const nanoseconds = (task) => Number(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8').split(' ')[0]);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + nanoseconds(task), 0) / 1e6;
}

/** `VmRSS` is now, and `VmHWM` the peak. */
export function memoryMb(pid, field = 'VmHWM') {
  return (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

/** The median share of a core, and CPU time for each datagram read, over three windows. `pid` must be the only reader. */
export async function cpuUse(pid, windowSeconds) {
  const datagrams = () => Number(/^Udp: (\d+)/m.exec(readFileSync(`/proc/${pid}/net/snmp`, 'utf8'))[1]);
  const windows = [];
  while (windows.length < 3) {
    const [cpu, read, startMs] = [cpuMs(pid), datagrams(), performance.now()];
    await sleep(windowSeconds * 1000);
    const usedMs = cpuMs(pid) - cpu;
    windows.push({
      percent: (100 * usedMs) / (performance.now() - startMs),
      perPacket: (1000 * usedMs) / (datagrams() - read),
    });
  }
  const median = (key) =>
    percentile(
      windows.map((window) => window[key]),
      0.5,
    );
  return { percent: median('percent'), microsecondsPerPacket: median('perPacket') };
}

/** A result row with an upper or a lower bound. */
export const atMost = (limit, measure, value, unit, baseline) => ({
  measure,
  value,
  unit,
  baseline,
  target: `at most ${limit}`,
  met: value <= limit,
});
export const atLeast = (limit, measure, value, unit, baseline) => ({
  measure,
  value,
  unit,
  baseline,
  target: `at least ${limit}`,
  met: value >= limit,
});
