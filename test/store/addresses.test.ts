import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { readdressText, relabelText } from '../../src/store/addresses.js';
import { moveModules } from '../../src/wall/move-modules.js';
import { parseWall } from '../../src/profile/wall.js';
import { scratch } from '../support/files.js';

const PANEL = { scheme: 'pwm', size: { width: 4, height: 4 }, volts: { drive: 20, limit: 20 } };
const FOOTPRINT = 48;

const grid = fc
  .constantFrom('rows', 'rows-snake', 'columns')
  .map((order) => ({ grid: { columns: 4, rows: 3, order } }));
const list = fc.shuffledSubarray([...Array(12).keys()], { minLength: 12 }).map((addresses) => ({
  modules: addresses.map((address, at) => ({ address, x: 4 * (at % 4), y: 4 * (at >> 2), rotate: 90 * (at % 4) })),
}));

test('the saved profile is the wall that runs, after any two modules of a universe change places', () => {
  const files = scratch({ 'panel.json': JSON.stringify(PANEL) });
  const choices = [fc.oneof(grid, list), fc.constantFrom('address', 'position'), fc.boolean(), fc.nat(11), fc.nat(11)];
  fc.assert(
    fc.property(...choices, (layout, order, isJson, first, second) => {
      const file = files(isJson ? 'wall.json' : 'wall.yaml');
      const text = (isJson ? JSON.stringify : stringify)({ panel: 'panel.json', ...layout, patch: { order } });
      const wall = parseWall(text, file);
      const [a, b] = [wall.modules[first], wall.modules[second]];
      // A module with no partner goes to the end of its universe, if that is free.
      const isSwap = a !== b && a.universe === b.universe;
      fc.pre(isSwap || a.universe === 2);
      const moves = new Map(
        isSwap
          ? [
              [a.address, b.channel],
              [b.address, a.channel],
            ]
          : [[a.address, 513 - FOOTPRINT]],
      );
      const saved = readdressText({ file, text }, moves);
      if (isJson) JSON.parse(saved);
      expect(parseWall(saved, file)).toEqual(moveModules(wall, moves));
    }),
    { numRuns: 40 },
  );
});

test('any label is read back as it was set, also over another, and moves nothing', () => {
  const files = scratch({ 'panel.json': JSON.stringify(PANEL) });
  const awkward = ['', ' ', '007', 'null', 'yes', '1e3', '# a: b', 'a\r\nb', '\u0085\ufeff', '*Bühne "1"', '“a”\t'];
  const label = fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: 'binary', maxLength: 8 }));
  fc.assert(
    fc.property(fc.oneof(grid, list), fc.boolean(), label, label, (layout, isJson, first, second) => {
      const file = files(isJson ? 'wall.json' : 'wall.yaml');
      let text = (isJson ? JSON.stringify : stringify)({ panel: 'panel.json', ...layout });
      const { modules } = parseWall(text, file);
      for (const each of [first, second]) {
        text = relabelText({ file, text }, new Map([[5, each]]));
        expect(parseWall(text, file).modules).toEqual(modules.with(5, { ...modules[5], label: each }));
      }
    }),
    { numRuns: 80 },
  );
});
