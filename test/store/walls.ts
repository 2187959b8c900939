// Walls of several files that differ in each, and a disk that can be cut off.
import fs, { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname, join } from 'node:path';
import { decode } from 'fast-png';
import { zipSync } from 'fflate';
import { encodePng } from '../../src/files/pictures/png.js';

export const png = (level) => encodePng({ width: 8, height: 8, rgb: new Uint8Array(192).fill(level) });

/** Wall `n` drives at 10 + n volts, on universe 1 + n, and idles at level n. */
export const wallFiles = (n) => ({
  'wall.yaml': `# By hand\nname: Wall ${n}\npanel: panels/own.yaml\ngrid: 1x1\npatch: { layout: map, map: map.csv }\nidle: { picture: café.png, after: 30s }\n`,
  'panels/own.yaml': `scheme: pwm\nsize: 8x8\nvolts: { drive: ${10 + n}, limit: 100 }\n`,
  'map.csv': [
    'x,y,universe,channel',
    ...Array.from({ length: 64 }, (_, at) => `${at % 8},${at >> 3},${1 + n},${1 + at * 3}`),
  ].join('\n'),
  'café.png': png(n),
});

export const inSite = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, data]) => [`site/${name}`, data]));
export const asText = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, data]) => [name, Buffer.from(data).toString('latin1')]));
export const zipOf = (files, options) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, data]) => [name, Buffer.from(data)])), options);

/** What a running wall has of wall `n`. */
export const essentials = ({ name, panel, universes, idle }) => [
  name,
  panel.volts.drive,
  universes,
  idle && decode(readFileSync(idle.file)).data[0],
];
export const essentialsOf = (n) => [`Wall ${n}`, 10 + n, [1 + n], n];

/** Those files of a folder, as any program would read them. */
export const readFrom = (folder, names) =>
  Object.fromEntries(
    names
      .filter((name) => fs.existsSync(join(folder, name)))
      .map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
  );

export function writeTo(folder, files) {
  for (const [name, data] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), data);
  }
}

const CHANGES = [
  'write',
  'rename',
  'link',
  'symlink',
  'unlink',
  'rm',
  'rmdir',
  'mkdir',
  'copyFile',
  'writeFile',
  'chmod',
  'chown',
];

/** Runs `job`, and calls `before` ahead of each change that it makes to the disk. That may throw, in the change's place. */
export function watchingDisk(before, job) {
  const real = Object.fromEntries(CHANGES.map((name) => [`${name}Sync`, fs[`${name}Sync`]]));
  for (const [name, change] of Object.entries(real)) fs[name] = (...args) => (before(name), change(...args));
  syncBuiltinESMExports();
  try {
    return job();
  } finally {
    Object.assign(fs, real);
    syncBuiltinESMExports();
  }
}

/** As a kill would: from the change numbered `step`, nothing more reaches the disk. True if `job` came that far. */
export function killedAt(step, job, { hasLinks = true } = {}) {
  let count = 0;
  const before = (name) => {
    if (count++ >= step) throw new Error('killed');
    if (!hasLinks && /^(sym)?link/.test(name)) throw Object.assign(new Error('no links'), { code: 'EPERM' });
  };
  try {
    watchingDisk(before, job);
  } catch (error) {
    if (count <= step) throw error;
  }
  return count > step;
}
