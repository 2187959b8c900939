// Compiles every kind of image with warnings as errors, and runs cppcheck over its sources.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BOARD_NAMES, INPUTS } from '../dist/firmware/boards.js';
import { buildFirmware } from '../dist/firmware/build.js';
import { configHeader } from '../dist/firmware/config.js';
import { planFirmware } from '../dist/firmware/plan.js';
import { imageSources } from '../dist/firmware/sources.js';
import { loadWall } from '../dist/profile/wall.js';

const CPPCHECK = [
  ...['--quiet', '--error-exitcode=1', '--enable=warning,style,performance,portability', '--inline-suppr'],
  ...['--std=c11', '--platform=unix32'],
  // A register's field is named even where its value is 0.
  '--suppress=badBitmaskCheck',
];

function cppcheck(plan) {
  const folder = mkdtempSync(join(tmpdir(), 'ewd-lint-'));
  const { files, includes } = imageSources(plan.board, plan.input);
  writeFileSync(join(folder, 'config.h'), configHeader(plan));
  const paths = [folder, ...includes].map((path) => `-I${path}`);
  const { status, error } = spawnSync('cppcheck', [...CPPCHECK, ...paths, ...files], { stdio: 'inherit' });
  rmSync(folder, { recursive: true });
  if (error) console.error(`Cannot run cppcheck: ${error.message}`);
  if (status !== 0) process.exitCode = 1;
}

const wall = loadWall();
const colour = { ...wall.panel, rate: 120 };
const largest = { ...colour, width: 10 };
const pins = { ...colour.pins, chain: ['cyan'] };
const grey = { ...colour, order: 'spread', reset: undefined, layers: colour.layers.slice(0, 1), pins };

for (const board of BOARD_NAMES)
  for (const input of INPUTS)
    for (const panel of [input === 'dmx' ? colour : largest, grey]) {
      const plan = planFirmware({ ...wall, modules: [{ ...wall.modules[0], panel }] }, { board, input });
      buildFirmware(plan, 'elf', ['-Werror']);
      cppcheck(plan);
    }

for (const order of ['block', 'spread']) {
  const modules = wall.modules.map((module) => ({ ...module, panel: { ...wall.panel, order } }));
  const plan = planFirmware({ ...wall, modules }, { board: 'pico', input: 'stream', driver: 'hv57708' });
  buildFirmware(plan, 'elf', ['-Werror']);
  cppcheck(plan);
}
