import { existsSync, readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { repo, scratch } from './files.js';
import { lastLevels } from './literal.js';
import { eventually } from './processes.js';

/** The built package, for scripts that run on a private computer. */
export const dist = (path) => JSON.stringify(repo(`dist/${path}`));

/** A wall file with the plain panel in direct mode, so that levels are the console's own bytes. */
export function directWall({ patch, ...keys } = {}) {
  const wall = {
    panel: repo('test/data/plain-panel.yaml'),
    grid: { columns: 6, rows: 2 },
    ...keys,
    patch: { mode: 'direct', ...patch },
  };
  return scratch({ 'wall.json': JSON.stringify(wall) })('wall.json');
}

/** Starts `ewd-bridge run` on a private computer with its stream going to a file, and waits until it listens. */
export async function runBridge(computer, wall, flags = [], format = 'levels') {
  const file = scratch()('stream.ewd');
  const bridge = computer.cli(['run', wall, '--out', `${file}?format=${format}`, '--for', '3m', ...flags]);
  await bridge.says(/^Listening/m);
  const stream = () => (existsSync(file) ? readFileSync(file) : Buffer.alloc(0));
  const fetchStatus = "console.log(await (await fetch('http://127.0.0.1:8454/api/status')).text())";
  return Object.assign(bridge, {
    stream,
    status: () => JSON.parse(computer.run(process.execPath, ['--input-type=module', '-e', fetchStatus])),
    /** Waits until the stream's last picture is `expected`, a map from address to levels. */
    shows: (expected) =>
      eventually(
        () => isDeepStrictEqual(lastLevels(stream()), expected),
        () => `the picture; the bridge said:\n${bridge.stderr}`,
      ),
  });
}

/** Runs a script that has `send(packet, port, host)`, a bound `socket`, `sleep`, and our encoders. */
export function sender(computer, body) {
  return computer.script(`
    import { createSocket } from 'node:dgram';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { encodeArtDmx } from ${dist('protocols/artnet.js')};
    import { encodeSacnData, encodeSacnSync, sacnGroup } from ${dist('protocols/sacn.js')};
    const socket = createSocket('udp4');
    await new Promise((resolve) => socket.bind(resolve));
    socket.setBroadcast(true);
    const send = (packet, port, host) => new Promise((resolve) => socket.send(packet, port, host, resolve));
    const cid = new Uint8Array(16).fill(3);
    const sacn = (universe, value, fields) => encodeSacnData({ cid, name: 'Desk', universe, slots: new Uint8Array(512).fill(value), ...fields });
    const artnet = (universe, value) => encodeArtDmx({ universe, slots: new Uint8Array(512).fill(value) });
    ${body};
    socket.close();`);
}
