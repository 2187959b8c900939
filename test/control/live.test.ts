import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { packPicture } from '../../src/control/http/feed-picture.js';
import { eventually, sleep } from '../support/processes.js';
import { knownPixel, makeWall, paint } from '../support/walls.js';
import { fakeMonitor, sampleStatus } from './fake-host.js';

async function watch(port, query = '', options = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/api/live${query}`, options);
  onTestFinished(() => socket.terminate());
  const seen = { socket, wall: [], status: [], detail: [], picture: [], count: 0 };
  socket.on('message', (data, isBinary) => {
    const message = isBinary ? data : JSON.parse(data);
    seen[isBinary ? 'picture' : message.type].push(message);
    seen.count++;
  });
  await once(socket, 'open');
  return seen;
}

/** Shows flat greys in turn, each until `viewer` has it. */
async function showGreys(host, viewer, greys) {
  for (const grey of greys) {
    host.look = paint(16, 16, () => [grey, grey, grey]);
    await eventually(() => viewer.picture.at(-1)?.[20] === grey);
  }
}

test('a viewer gets the wall, the status, the picture once, and what it follows', async () => {
  const { host, port } = await fakeMonitor();
  const viewer = await watch(port);
  viewer.socket.send(JSON.stringify({ type: 'follow', pixel: { x: 2, y: 3 }, universe: 2 }));
  await eventually(() => viewer.status.length > 1 && viewer.detail.length > 0 && host.calls.picture > 2);
  expect(viewer.status[0].status).toEqual(sampleStatus());
  expect(viewer.picture).toEqual([
    Buffer.from([...[0, 0, 16, 16, 1].flatMap((field) => [field, 0, 0, 0]), ...host.look.rgb]),
  ]);
  expect(viewer.detail[0]).toMatchObject({ pixel: { x: 2, y: 3 }, channels: { universe: 2 } });
  host.wall = makeWall({ name: 'Reloaded' });
  await eventually(() => viewer.wall.length === 2);
  expect(viewer.wall.map(({ wall }) => wall.name)).toEqual(['Foyer', 'Reloaded']);
});

test('a viewer that stops reading holds up nobody, and then gets the newest picture with no backlog', async () => {
  const { host, port } = await fakeMonitor();
  const [quick, slow] = [await watch(port), await watch(port)];
  await showGreys(host, slow, [100]);
  slow.socket.pause();
  await showGreys(host, quick, [101, 102, 103, 104, 105, 106]);
  slow.socket.resume();
  await eventually(() => slow.picture.at(-1)[20] === 106);
  expect(slow.picture.filter((picture) => picture[20] > 101 && picture[20] < 106)).toEqual([]);
});

test('a viewer that acknowledges is sent nothing more until it does', async () => {
  const { host, port } = await fakeMonitor();
  const [quick, slow] = [await watch(port), await watch(port, '?ack')];
  await eventually(() => slow.count > 0);
  await showGreys(host, quick, [101, 102, 103]);
  const acknowledge = () => slow.socket.send('{"type":"ack"}');
  for (let count = slow.count; count > 0; count--) acknowledge();
  await eventually(() => slow.picture.at(-1)?.[20] === 103);
  expect(slow.picture.filter((picture) => [101, 102].includes(picture[20]))).toEqual([]);
});

test('the bridge is asked nothing once the last viewer has gone or stalled', async () => {
  const { host, port } = await fakeMonitor();
  const [leaving, stalled] = [await watch(port), await watch(port, '?ack')];
  await eventually(() => leaving.picture.length > 0 && stalled.count > 0);
  leaving.socket.close();
  await eventually(async () => {
    const before = JSON.stringify(host.calls);
    await sleep(600);
    return JSON.stringify(host.calls) === before;
  });
  const later = await watch(port);
  await showGreys(host, later, [7]);
  expect(later.wall).toHaveLength(1);
});

test.each([
  ['a malformed frame', (socket) => socket._socket.write(Buffer.from([0xff, 0xff, 0, 0])), 1002],
  ['a message that is too long', (socket) => socket.send(' '.repeat(2000)), 1009],
  ['text that is not JSON', (socket) => socket.send('{'), 1008],
  ['a pixel that is not a place', (socket) => socket.send('{"type":"follow","pixel":{"x":-1,"y":"a"}}'), 1008],
  ['too many messages', (socket) => Array.from({ length: 1000 }, () => socket.send('{"type":"ack"}')), 1006],
])('%s closes only that connection', async (_, misbehave, code) => {
  const { host, port, notices } = await fakeMonitor();
  const [good, bad] = [await watch(port), await watch(port)];
  misbehave(bad.socket);
  expect((await once(bad.socket, 'close'))[0]).toBe(code);
  await showGreys(host, good, [9]);
  expect(notices).toEqual([]);
});

test('the feed is refused to another site, and past its limit of viewers', async () => {
  const { port } = await fakeMonitor();
  await expect(watch(port, '', { origin: 'http://other.example' })).rejects.toThrow('403');
  await expect(watch(port, '', { headers: { Host: 'other.example' } })).rejects.toThrow('403');
  for (let count = 0; count < 32; count++) await watch(port);
  await expect(watch(port)).rejects.toThrow('503');
});

test("a large wall's picture is thinned, and an area of it is not", () => {
  const picture = paint(1001, 700);
  const header = (packed) => [0, 4, 8, 12, 16].map((offset) => packed.readUInt32LE(offset));
  const whole = packPicture(picture);
  expect([header(whole), whole.length]).toEqual([[0, 0, 501, 350, 2], 20 + 501 * 350 * 3]);
  expect([...whole.subarray(-3)]).toEqual(knownPixel(1000, 698));
  const corner = packPicture(picture, { x: 999, y: 697, width: 50, height: 50 });
  expect(header(corner)).toEqual([999, 697, 2, 3, 1]);
  expect([...corner.subarray(20)]).toEqual([...paint(2, 3, (x, y) => knownPixel(999 + x, 697 + y)).rgb]);
  expect(header(packPicture(picture, { x: 5000, y: 5000, width: 9, height: 9 }))).toEqual([1000, 699, 1, 1, 1]);
});

test('each viewer gets the area that it follows', async () => {
  const { port } = await fakeMonitor();
  const [far, near] = [await watch(port), await watch(port)];
  near.socket.send(JSON.stringify({ type: 'follow', area: { x: 3, y: 4, width: 1, height: 1 } }));
  await eventually(() => near.picture.at(-1)?.length === 23 && far.picture.length > 0);
  expect([...near.picture.at(-1).subarray(20)]).toEqual(knownPixel(3, 4));
  expect(far.picture.map(({ length }) => length)).toEqual([20 + 768]);
});
