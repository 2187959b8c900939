import { levelsPerModule, topLevel } from '../../../src/model/panel.js';
import { Feed } from '../../../src/output/feed/feed.js';
import { makeWall, PLAIN_PANEL } from '../../support/walls.js';

/** A panel of each scheme. The widths are no multiple of 8, so rows are padded. */
export const PANELS = {
  pwm: { ...PLAIN_PANEL, size: { width: 9, height: 3 }, reset: { every: '1s', off: '2ms', full: '2ms' } },
  spread: { ...PLAIN_PANEL, size: { width: 9, height: 3 }, order: 'spread' },
  'pam-pwm': { extends: 'ewd-grey-127', size: { width: 7, height: 5 } },
  'epd-grey': { extends: 'epd-grey-16', size: { width: 7, height: 5 } },
  'epd-three-colour': { extends: 'epd-three-colour', size: { width: 7, height: 5 } },
};

export const wallOf = (name, keys = {}, panelKeys = {}) =>
  makeWall({ panel: { ...PANELS[name], ...panelKeys }, ...keys });

/** Levels for a whole wall that differ from module to module, and with `seed`. */
export const levelsFor = (wall, seed) =>
  new Uint8Array(wall.modules.length * levelsPerModule(wall.panel)).map(
    (_, at) => (at * 7 + Math.floor(at / 29) + seed * 11) % (topLevel(wall.panel) + 1),
  );

export function moduleOf(wall, levels, index) {
  const size = levelsPerModule(wall.panel);
  return levels.slice(index * size, (index + 1) * size);
}

/** Gives a function that makes one tick's records, each in a buffer of its own. */
export function recorder(wall, options = {}) {
  const feed = new Feed(wall, { format: 'drive', lut: true, ...options });
  let revision = 0;
  return (tick, levels, resets = []) => {
    const revisions = new Uint32Array(wall.modules.length).fill(++revision);
    const batch = feed.build({ tick, nowMs: (tick * 1000) / wall.fps, levels, revisions, resets });
    return batch?.ends.map((end, at) => Buffer.from(batch.bytes.subarray(batch.ends[at - 1] ?? 0, end))) ?? [];
  };
}

/** A stream of `count` different pictures, far enough apart for e-paper. */
export function streamOf(wall, count, options = {}) {
  const record = recorder(wall, options);
  return Buffer.concat(Array.from({ length: count }, (_, seed) => record(seed * 600, levelsFor(wall, seed))).flat());
}
