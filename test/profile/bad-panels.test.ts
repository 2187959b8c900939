import { expect, it } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { makeWall } from '../support/walls.js';
import { range, times } from '../drive/stage.js';

const table = times(16, times(18, 0));
const grey = (waveform, keys = {}) => ({ panel: { extends: 'epd-grey-16', waveform }, ...keys });
const pam = (volts) => ({ panel: { extends: 'ewd-grey-127', size: { width: 8, height: 8 }, volts } });
const three = (keys) => ({ panel: { extends: 'epd-three-colour', ...keys } });
const codes = range(63).map((code) => 10 + code / 8);
const cold = [{ from: 0, to: 15, table }];
const alone = { grid: { columns: 1, rows: 1 } };

it.each([
  ['a table without 16 rows', grey({ table: table.slice(1) }), /has 15 rows; it needs 16/],
  ['a short row', grey({ table: table.with(3, [0, 1]) }), /row 3 of the table has 2 frames; each needs 18/],
  ['a table entry that is not a bit', grey({ table: table.with(0, times(18, 2)) }), /whole number from 0 to 1/],
  ['a temperature that no table covers', grey({ tables: cold }, { temperature: 30 }), /temperature of 30 C.*0 to 15/],
  ['no temperature, and no table for a room', grey({ tables: cold }), /25 C, which is assumed/],
  ['ranges that overlap', grey({ tables: [...cold, { from: 10, to: 30, table }] }), /overlaps the one from 0 to 15/],
  ["another scheme's method", grey({ method: 'fast' }), /white-first or black-first/],
  ['a code over the limit', pam({ codes: codes.with(62, 18.5) }), /code 63 is 18.5 V, over the limit of 18 V/],
  ['codes that do not rise', pam({ codes: codes.with(5, 10) }), /must rise, but code 6/],
  ['too few codes', pam({ codes: codes.slice(1) }), /has 62 entries; it needs 63/],
  ['a drive over the limit', pam({ drive: 20 }), /volts.drive is 20 V, over the limit/],
  ['red over the limit', three({ volts: { red: 16 } }), /volts.red is 16 V, over the limit/],
  ['red that would move the black', three({ volts: { red: 15 } }), /volts.red must be below volts.drive/],
  ['an activation that the rate cannot make', three({ rate: 60 }), /multiple of 100, not 60/],
  ['a stage too short for a frame', three({ waveform: { red: '4ms' } }), /waveform.red is 4ms, less than a frame/],
  ['a budget too small for one update', three({ dcBudget: 8 }), /one update needs 8.29/],
  ['dither in time on e-paper', three({ dither: true }), /not for e-paper/],
  ['a module too large for its layout', { panel: 'ewd-grey-127', ...alone }, /layout[^]*raster|raster[^]*layout/],
  ['an unknown optics key', three({ optics: { travle: '1s' } }), /travel/],
])('refuses %s, with its place and cause', (_, keys, cause) => {
  expect(() => makeWall(keys)).toThrow(InputError);
  expect(() => makeWall(keys)).toThrow(/\.json:\d+:\d+: /);
  expect(() => makeWall(keys)).toThrow(cause);
});
