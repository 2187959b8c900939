import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from './files.js';
import { png } from './media.js';
import { hasProgram } from './processes.js';
import { onTestFinished } from './side-by-side.js';
import { stage } from './stage.js';

export const hasFfmpeg = hasProgram('ffmpeg');

export const flatPng = (colour) => png(4, 4, () => colour);
export const COLOURS = {
  'red.png': flatPng([200, 0, 0]),
  'green.png': flatPng([0, 200, 0]),
  'blue.png': flatPng([0, 0, 200]),
};

/** A stage with clips, at 100 ticks a second. `play` chooses one as the operator. */
export function clipStage(clips, keys = {}, files = {}) {
  const rig = stage({ fps: 100, clips, ...keys }, { ...COLOURS, ...files });
  onTestFinished(() => rig.decoders.close());
  rig.clips = rig.engine.compositor.clips;
  rig.play = (name, options) => (rig.clips.choose('operator', name, options), rig);
  /** Each new look, with its time since the first. */
  rig.changes = () => {
    const news = rig.ticks.filter(({ look }, at, all) => look !== all[at - 1]?.look && look !== 'unsent');
    return news.map(({ at, look }) => [Math.round(at - news[0].at), look]);
  };
  /** Runs ticks, and leaves ffmpeg real time to work between them. */
  rig.until = async (isDone, withinMs = 30_000) => {
    for (const endMs = performance.now() + withinMs; !isDone(rig.wait(10)); await sleep(5))
      if (performance.now() > endMs)
        throw new Error(`Gave up at the look ${rig.look}: ${JSON.stringify(rig.warnings)}`);
    return rig;
  };
  return rig;
}

/** What real ffmpeg writes from one of its own sources, such as `color=red:64x64`. */
export function madeByFfmpeg(name, source, ...options) {
  const path = scratch()(name);
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', source, ...options, path]);
  return readFileSync(path);
}
