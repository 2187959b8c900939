import { expect, test } from 'vitest';
import { boardAddresses } from '../../src/model/wall.js';
import { makeWall } from '../support/walls.js';

const wiresWith = (keys) => boardAddresses(makeWall({ outputs: [{ to: 'tcp://127.0.0.1:7000', ...keys }] }).outputs[0]);

test('the count from firstAddress passes over the numbers in skip', () => {
  expect(wiresWith({ firstAddress: 0, skip: 2 })).toEqual([0, 1, 3, 4]);
  expect(wiresWith({ firstAddress: 1, skip: '2-3,5' })).toEqual([1, 4, 6, 7]);
});

test.each([
  [{ skip: 2 }, /only with firstAddress/],
  [{ firstAddress: 0, skip: '2-999999999' }, /from 0 to 65535/],
  [{ firstAddress: 65_532, skip: 65_533 }, /run past address 65535/],
])('%j is refused', (keys, cause) => expect(() => wiresWith(keys)).toThrow(cause));
