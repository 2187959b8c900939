// Receivers under a load in which every channel changes 44 times a second, and the figures that they give.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  atLeast,
  atMost,
  cpuUse,
  folder,
  here,
  launch,
  memoryMb,
  onItsCore,
  saveJson,
  startBridge,
  startLoad,
  status,
} from './processes.js';
import { buildRelease } from './release.js';

/** The rigs that people have, by the names that load.js and the command line know them by. */
export const RIGS = {
  tidy: 'One desk, in order',
  backup: 'With a backup desk',
  shared: 'With 32 other universes',
  shuffled: 'In any order, with a CID each',
  priorities: 'With per-address priorities',
};

/** Two modules to a universe. */
export const wallOf = (universes, protocol = 'sacn', panel = 'ewd-cmy') =>
  saveJson(`${protocol}-${universes}.json`, {
    panel,
    grid: { columns: 16, rows: universes / 8 },
    patch: { [protocol === 'sacn' ? 'artnet' : 'sacn']: false },
  });

/** The load runs for six times `seconds`: three to warm up, and three to measure. Loss counts from its first packet. */
async function underLoad(receiver, { universes, protocol, rig, seconds }) {
  const load = startLoad({ universes, protocol, rig, seconds: seconds * 7 + 5, host: '127.0.0.1', batched: true });
  await sleep(seconds * 3000);
  const use = await cpuUse(receiver.pid, seconds);
  await load.stop();
  const { sentMs, sent } = await load.report;
  await sleep(300);
  const rate = ((sentMs.length - 1) * 1000) / (sentMs.at(-1) - sentMs[0]);
  return { ...use, frames: sentMs.length, sent, rate, memory: memoryMb(receiver.pid) };
}

export async function bridgeRun({ format = 'levels', reader = 'batched', panel, as = [], ...load }) {
  const prefix = ['env', `EWD_READER=${reader}`, ...onItsCore, ...as];
  const bridge = await startBridge(
    wallOf(load.universes, load.protocol, panel),
    ['--out', `/dev/null?format=${format}`],
    prefix,
  );
  const result = { ...(await underLoad(bridge, load)), startupMs: bridge.startupMs, status: await status() };
  await bridge.stop();
  if (result.status.reader !== reader) throw new Error(`The ${reader} reader did not start:\n${bridge.log}`);
  return result;
}

async function programRun(command, load) {
  const program = launch([...onItsCore, ...command]);
  await program.says(/Listening/);
  const result = await underLoad(program, load);
  await program.stop();
  return result;
}

export const bareSocketRun = (load) => programRun([process.execPath, here('support/bare-socket.js')], load);

/** Undefined where the release cannot be built. */
export function releaseRun(commit, load) {
  const program = buildRelease(commit);
  const flags = ['--out', '/dev/null?format=levels', '--for', '10m'];
  return program && programRun([process.execPath, program, 'run', wallOf(load.universes), ...flags], load);
}

/** Undefined where there is no C compiler. */
export function limitRun(load) {
  const program = join(folder, 'limit');
  if (spawnSync('cc', ['-O2', '-o', program, here('support/limit.c')]).status === 0) return programRun([program], load);
  console.log('  There is no C compiler, so the comparison with C is left out.');
  return undefined;
}

/** The host's speed drifts, so `runs` take turns, and each counts by its median. One that cannot run gives undefined. */
export async function inTurns(rounds, runs) {
  const results = runs.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, run] of runs.entries()) results[index].push(await run());
  return results.map(
    (each) => each[0] && each.sort((a, b) => a.microsecondsPerPacket - b.microsecondsPerPacket)[each.length >> 1],
  );
}

/** A row for the ratio of two figures. Without `limit` it has no target. */
export function versus(limit, measure, name, ours, theirs, unit) {
  const baseline = `${name}: ${ours.toPrecision(3)} and ${theirs.toPrecision(3)} ${unit}`;
  return limit === undefined
    ? { measure, value: ours / theirs, unit: 'times', baseline }
    : atMost(limit, measure, ours / theirs, 'times', baseline);
}

/** No row where the baseline could not be run. */
export const cpuVersus = (limit, label, ours, name, theirs) =>
  theirs
    ? [versus(limit, `${label}: CPU a packet`, name, ours.microsecondsPerPacket, theirs.microsecondsPerPacket, 'us')]
    : [];

/** Whether a bridge kept up with its load. */
export function keptUp(label, { status: { packets, timing, outputs }, frames, sent, rate, percent }, mostPercent) {
  // A frame that was shown in two parts is counted twice by the bridge, and was never shown whole.
  const torn = Math.max(0, timing.frames - frames);
  const shown = timing.frames - 2 * torn - timing.framesSkipped - outputs[0].skipped;
  return [
    atLeast(43.5, `${label}: rate that the load reached`, rate, 'frames a second'),
    atMost(0, `${label}: packets lost`, sent - packets, 'packets', `${sent.toLocaleString('en')} sent`),
    atLeast(99, `${label}: frames shown whole`, (100 * shown) / frames, '%'),
    { ...atMost(mostPercent, `${label}: CPU`, percent, '% of a core'), ...(!mostPercent && { target: undefined }) },
  ];
}
