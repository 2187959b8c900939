import { setTimeout as sleep } from 'node:timers/promises';
import {
  atLeast,
  atMost,
  cpuUse,
  here,
  launch,
  memoryMb,
  onItsCore,
  saveJson,
  startBridge,
  startLoad,
  status,
} from '../support/processes.js';

export const title = '1,024 sACN universes (2,048 modules) at 44 frames a second, on one core';

const wallOf = (universes) =>
  saveJson(`${universes}.json`, {
    panel: 'ewd-cmy',
    grid: { columns: 16, rows: universes / 8 },
    patch: { artnet: false },
  });

async function underLoad(receiver, universes, seconds) {
  const load = startLoad({ universes, seconds: seconds * 7, host: '127.0.0.1' });
  await sleep(seconds * 3000);
  const use = await cpuUse(receiver.pid, seconds);
  await load.stop();
  const { sentMs } = await load.report;
  await sleep(200);
  const rate = ((sentMs.length - 1) * 1000) / (sentMs.at(-1) - sentMs[0]);
  return { ...use, frames: sentMs.length, rate, memory: memoryMb(receiver.pid) };
}

async function bridgeRun(universes, format, seconds) {
  const bridge = await startBridge(wallOf(universes), ['--out', `/dev/null?format=${format}`]);
  const result = {
    ...(await underLoad(bridge, universes, seconds)),
    startupMs: bridge.startupMs,
    status: await status(),
  };
  await bridge.stop();
  return result;
}

export async function measure({ quick }) {
  const seconds = quick ? 1 : 5;
  const drive = await bridgeRun(1024, 'drive', seconds);
  const large = await bridgeRun(1024, 'levels', seconds);
  const socket = launch([...onItsCore, process.execPath, here('support/bare-socket.js')]);
  await socket.says(/Listening/);
  const bare = await underLoad(socket, 1024, seconds);
  await socket.stop();
  const small = await bridgeRun(104, 'levels', seconds);

  const { packets, timing, outputs } = drive.status;
  // A frame that was shown in two parts is counted twice by the bridge, and was never shown whole.
  const torn = Math.max(0, timing.frames - drive.frames);
  const shown = timing.frames - 2 * torn - timing.framesSkipped - outputs[0].skipped;
  const versus = (limit, measure, name, ours, theirs, unit) =>
    atMost(
      limit,
      measure,
      ours / theirs,
      'times',
      `${name}: ${ours.toPrecision(3)} and ${theirs.toPrecision(3)} ${unit}`,
    );
  return [
    { measure: 'Rate that the load reached', value: drive.rate, unit: 'frames a second' },
    atMost(
      0,
      'To drive records: packets lost',
      drive.frames * 1024 - packets,
      'packets',
      `${(drive.frames * 1024).toLocaleString('en')} sent`,
    ),
    atLeast(99, 'To drive records: frames shown whole', (100 * shown) / drive.frames, '%'),
    atMost(100, 'To drive records: CPU', drive.percent, '% of a core'),
    atMost(150, 'To drive records: peak memory', drive.memory, 'MB'),
    versus(
      1.5,
      'To levels: CPU a packet',
      'a bare socket',
      large.microsecondsPerPacket,
      bare.microsecondsPerPacket,
      'us',
    ),
    versus(
      1,
      'To levels: CPU a packet',
      '104 universes',
      large.microsecondsPerPacket,
      small.microsecondsPerPacket,
      'us',
    ),
    versus(9.8, 'Start-up time', '104 universes', large.startupMs, small.startupMs, 'ms'),
    versus(9.8, 'Peak memory', '104 universes', large.memory, small.memory, 'MB'),
  ];
}
