import { describe, expect, test } from 'vitest';
import { boardAddresses } from '../../src/model/wall.js';
import { selectModules } from '../../src/wall/compile.js';
import { loadWall } from '../../src/profile/wall.js';
import { scratch } from '../support/files.js';
import { cli } from '../support/processes.js';
import { ddp, RED, solid, stage } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

const cabled = (...addresses) => addresses.map((address, at) => ({ address, x: (at % 2) * 8, y: (at >> 1) * 8 }));

describe('patch.order', () => {
  const startsByPlace = (wall) =>
    wall.modules.toSorted((a, b) => a.y - b.y || a.x - b.x).map(({ universe, channel }) => `${universe}.${channel}`);

  test('position gives channels in rows from the top left, and address stays the default', () => {
    const modules = cabled(7, 2, 9, 0);
    expect(startsByPlace(makeWall({ modules, patch: { order: 'position' } }))).toEqual([
      '1.1',
      '1.193',
      '2.1',
      '2.193',
    ]);
    expect(startsByPlace(makeWall({ modules }))).toEqual(['2.1', '1.193', '2.193', '1.1']);
    expect(() => makeWall({ patch: { order: 'position', layout: 'stream' } })).toThrow(/always follows addresses/);
  });

  test.each([
    ['ewd-cmy', 'position'],
    ['ewd-grey-127', 'address'],
  ])('init for %s writes %s', (panel, order) => {
    const path = scratch();
    expect(cli(['init', path(), '--panel', panel, '--grid', '1x1']).status).toBe(0);
    expect(loadWall(path('wall.yaml')).patch.order).toBe(order);
  });
});

test("patch.master may not take a pixel's channel, and the first free one is offered", () => {
  expect(() => makeWall({ patch: { master: { universe: 2, channel: 384 } } })).toThrow(
    /module 3\. The first after the wall is \{ universe: 2, channel: 385 \}/,
  );
});

test('input.ddpOffset is the byte at which the wall starts', () => {
  const rig = stage({ input: { ddp: true, ddpOffset: 3000 } });
  expect(rig.receive('ddp', ddp(3000, solid(RED, 768), true)).wait(50).looks).toEqual(['255,0,0']);
});

test('firstAddress numbers an output, and a part of the wall keeps those numbers', () => {
  const wall = makeWall({ outputs: [{ to: 'tcp://127.0.0.1:7001', modules: '1-3', firstAddress: 0 }] });
  expect(boardAddresses(wall.outputs[0])).toEqual([0, 1, 2]);
  expect(boardAddresses(selectModules(wall, (address) => address > 1).outputs[0])).toEqual([1, 2]);
  expect(() => makeWall({ outputs: [{ to: 'tcp://127.0.0.1:7001', firstAddress: 65_533 }] })).toThrow(/run past/);
});

test('only a profile that sets priorityWait always waits for priorities', () => {
  expect(makeWall().input).toMatchObject({ priorityWaitMs: 100, alwaysWaitsForPriorities: false });
  expect(makeWall({ input: { priorityWait: '100ms' } }).input.alwaysWaitsForPriorities).toBe(true);
});
