import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { scratch } from '../support/files.js';
import { CLI, start } from '../support/processes.js';

async function serve(onConnection) {
  const server = createServer((socket) => onConnection(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

export const resultLine = ([x, y, z]) =>
  ` Result is XYZ: ${x.toFixed(6)} ${y.toFixed(6)} ${z.toFixed(6)}, D50 Lab: 50.000000 1.000000 -1.000000`;

/**
 * A folder with a wall of twelve modules on a virtual board, and a program named `spotread`. That prints what
 * `rig.meter` makes of the levels that the board shows on the module `rig.aim`.
 */
export async function measuringRig(panel = 'extends: ewd-cmy\n') {
  const board = new VirtualBoard({ instant: true });
  const rig = { board, aim: 0, meter: undefined, seen: [], links: [] };
  const boardPort = await serve((socket) => {
    rig.links.push(socket);
    socket.on('data', (bytes) => board.push(bytes, 0));
  });
  const meterPort = await serve(async (socket) => {
    // What was sent to the board before the meter was started is read in these turns.
    for (let turn = 0; turn < 3; turn++) await nextTurn();
    const levels = [...(board.levelsOf(rig.aim) ?? [0, 0, 0])].slice(0, board.descriptor?.panel.layers.length);
    rig.seen.push(levels);
    socket.end(`\n${await rig.meter(levels)}\n`);
  });
  const path = scratch({ 'my-panel.yaml': panel, 'bin/spotread': '' });
  writeFileSync(path('bin/spotread'), `#!/bin/bash\nexec cat </dev/tcp/127.0.0.1/${meterPort}\n`);
  chmodSync(path('bin/spotread'), 0o755);
  writeFileSync(
    path('wall.yaml'),
    `# The foyer\npanel: my-panel.yaml\ngrid: { columns: 6, rows: 2 }\nfps: 250\noutputs:\n  - to: tcp://127.0.0.1:${boardPort}\n`,
  );
  const env = { ...process.env, PATH: `${path('bin')}${delimiter}${process.env.PATH}` };
  return Object.assign(rig, { path, start: (args) => start(process.execPath, [CLI, ...args], { cwd: path(), env }) });
}
