import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { moduleUid } from '../../src/input/node/rdm-devices.js';
import { venue, WALL } from '../control/show.js';
import { hasNamespaces } from '../support/network.js';
import { rdmRequest } from '../support/requests.js';

const [GET, SET, DEVICE_LABEL] = [0x20, 0x30, 0x0082];
const UID = [...Buffer.from(moduleUid(WALL, 3).toString(16).padStart(12, '0'), 'hex')];

/** Gives module 3's label as a desk is told it, after setting it if one is given. */
async function label(computer, text) {
  const set = text === undefined ? [] : [rdmRequest(1, UID, SET, DEVICE_LABEL, [...Buffer.from(text)])];
  const requests = [...set, rdmRequest(1, UID, GET, DEVICE_LABEL)].map((bytes) => [...bytes]);
  const desk = computer.script(`
    import { createSocket } from 'node:dgram';
    const socket = createSocket({ type: 'udp4', reuseAddr: true });
    socket.on('message', (reply) => {
      if (reply[24 + 19] !== ${GET + 1}) return;
      process.stdout.write(reply.subarray(24 + 23, -2));
      socket.close();
    });
    socket.bind(6454, '127.0.0.2', () => {
      for (const request of ${JSON.stringify(requests)}) socket.send(Buffer.from(request), 6454, '127.0.0.1');
    });`);
  await desk.exited;
  return desk.stdout().toString();
}

describe.skipIf(!hasNamespaces)('a label that a desk sets', () => {
  test('is saved with --edit, gives way to an edit of the profile, and outlasts a stop that comes at once', async () => {
    const { computer, run, path } = await venue();
    const bridge = await run(['--edit']);
    expect(await label(computer, 'Corner')).toBe('Corner');
    await bridge.says(/Saved/);
    writeFileSync(path('wall.json'), readFileSync(path('wall.json'), 'utf8').replace('Corner', 'Door'));
    bridge.child.kill('SIGHUP');
    await bridge.says(/Reloaded/);
    expect(await label(computer)).toBe('Door');
    await label(computer, 'Bühne');
    await bridge.stop();
    await run();
    expect(await label(computer)).toBe('Bühne');
  });

  test('is not saved without --edit', async () => {
    const { computer, run, path } = await venue();
    const before = readFileSync(path('wall.json'), 'utf8');
    const bridge = await run();
    expect(await label(computer, 'Corner')).toBe('Corner');
    await bridge.stop();
    expect(readFileSync(path('wall.json'), 'utf8')).toBe(before);
  });
});
