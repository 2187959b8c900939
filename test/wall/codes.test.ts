import { describe, expect, test } from 'vitest';
import { bundledNames } from '../../src/profile/locate.js';
import { codeOf, turnedCode, TURNS } from '../../src/wall/codes.js';
import { choosePattern } from '../../src/wall/pattern-choice.js';
import { wallPattern } from '../../src/wall/patterns.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';

describe('the pattern codes', () => {
  test('stays as it is, so that an old photo can still be read', () => {
    expect([0, 1, 65_535].map((address) => BigInt(`0b${codeOf(address).join('')}`).toString(16))).toEqual([
      '86fd683bf68891e0',
      '5d8b4222ebedd612',
      'b98f9ecd1e04cad0',
    ]);
  });

  test('keeps 256 modules apart by more than twice the cells that may be misread, however they hang', () => {
    const codes = Array.from({ length: 256 }, (_, address) => codeOf(address));
    const turned = codes.flatMap((code) => TURNS.map((turn) => turnedCode(code, turn)));
    let least = 64;
    for (const [address, code] of codes.entries())
      for (const other of turned.slice(address * TURNS.length + 1)) {
        let distance = 0;
        for (let cell = 0; cell < 64; cell++) distance += code[cell] ^ other[cell];
        least = Math.min(least, distance);
      }
    expect(least).toBeGreaterThanOrEqual(10);
  });

  test.each(bundledNames('panel'))('is black and white on %s, and its inverse changes every pixel', (panel) => {
    const wall = makeWall({ panel, grid: { columns: 1, rows: 1 }, patch: { layout: 'none' } });
    const [codes, inverse] = ['codes', 'codes-inverse'].map((name) => wallPattern(name, wall).rgb);
    expect(new Set(codes)).toEqual(new Set([0, 255]));
    expect(codes.every((value, at) => value + inverse[at] === 255)).toBe(true);
  });

  test('is refused on modules that are too small', () => {
    const wall = makeWall({ panel: { ...PLAIN_PANEL, size: { width: 16, height: 7 } } });
    expect(() => choosePattern(wall, 'codes', {})).toThrow('at least 8x8 pixels, and these are 16x7');
  });
});
