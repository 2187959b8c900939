import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { VirtualBoard } from '../../../src/simulation/board/virtual-board.js';
import { levelsPerModule, topLevel, UNDRIVEN } from '../../../src/model/panel.js';
import { Flag, readHeader, setFlags } from '../../../src/stream/record.js';
import { makeWall } from '../../support/walls.js';
import { levelsFor, moduleOf, PANELS, recorder, streamOf, wallOf } from './streams.js';

const pictureOf = (board, wall) =>
  Uint8Array.from(wall.modules.flatMap(({ address }) => [...(board.levelsOf(address) ?? [])]));
const give = (board, records, nowMs = 0) => records.forEach((record) => board.push(record, nowMs));
/** One record for each module. */
const SEPARATE = { format: 'levels', maxRecordBytes: 140 };

describe.each(Object.keys(PANELS))('a %s board', (name) => {
  it('recovers any levels from drive or levels records, whole or split, in any pieces', () => {
    const wall = wallOf(name);
    const length = 4 * levelsPerModule(wall.panel);
    const anyLevels = fc.uint8Array({ minLength: length, maxLength: length, max: topLevel(wall.panel) });
    const options = fc.constantFrom({}, { format: 'levels' }, { maxRecordBytes: 1472 }, { maxRecordBytes: 64 });
    const property = fc.property(anyLevels, options, fc.integer({ min: 20, max: 3000 }), (levels, chosen, piece) => {
      const bytes = Buffer.concat(recorder(wall, chosen)(0, levels));
      const board = new VirtualBoard();
      for (let at = 0; at < bytes.length; at += piece) board.push(bytes.subarray(at, at + piece), 0);
      expect(pictureOf(board, wall)).toEqual(levels);
      expect(board.counters).toMatchObject({ pictures: 1, lostRecords: 0, damaged: 0, ignored: 0, incomplete: 0 });
    });
    fc.assert(property, { numRuns: 15 });
  });

  it('can join before the descriptor', () => {
    const wall = wallOf(name);
    const [descriptor, ...picture] = recorder(wall)(0, levelsFor(wall, 1));
    const board = new VirtualBoard();
    give(board, [...picture, descriptor]);
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 1));
  });
});

describe('an electrowetting board', () => {
  function started(keys = {}, options = SEPARATE) {
    const wall = wallOf('pwm', keys);
    const [board, record] = [new VirtualBoard(), recorder(wall, options)];
    give(board, record(0, levelsFor(wall, 0)));
    return { wall, board, tick: (tick, resets) => record(tick, levelsFor(wall, tick), resets) };
  }

  it('shows nothing of a tick until "show now"', () => {
    const { wall, board, tick } = started();
    const records = tick(1);
    give(board, records.slice(0, -1));
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 0));
    give(board, records.slice(-1));
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 1));
  });

  it('takes a tick up at the next tick number when "show now" was lost, and counts the loss', () => {
    const { wall, board, tick } = started();
    give(board, [...tick(1).slice(0, -1), tick(2)[0]]);
    expect(board.levelsOf(0)).toEqual(moduleOf(wall, levelsFor(wall, 1), 0));
    expect(board.levelsOf(3)).toEqual(moduleOf(wall, levelsFor(wall, 0), 3));
    expect(board.counters).toMatchObject({ lostRecords: 1, lostShowNow: 1 });
  });

  it.each([true, false])('never shows the half tick of a bridge that died (connection closed: %s)', (isClosed) => {
    const { wall, board, tick } = started();
    give(board, tick(1).slice(0, 2));
    if (isClosed) board.end();
    const again = recorder(wall, SEPARATE)(0, levelsFor(wall, 5));
    give(board, again.slice(0, -1));
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 0));
    give(board, again.slice(-1));
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 5));
    expect(board.counters).toMatchObject({ lostRecords: 0, lateRecords: 0, lostShowNow: 0 });
  });

  it('keeps its picture through noise and a bad CRC, and finds its place again', () => {
    const { wall, board, tick } = started({}, { format: 'levels' });
    const [spoilt] = tick(1);
    spoilt[60] ^= 1;
    give(board, [Buffer.from('EWDSnoise'), spoilt]);
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 0));
    give(board, tick(2));
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 2));
    expect(board.counters).toMatchObject({ damaged: 1, damagedBytes: 9 + spoilt.length, lostRecords: 1 });
  });

  it('drops a split payload that misses a part', () => {
    const { wall, board, tick } = started({}, { maxRecordBytes: 1472 });
    give(board, tick(1).toSpliced(1, 1));
    expect(board.levelsOf(0)).toEqual(moduleOf(wall, levelsFor(wall, 0), 0));
    expect(board.levelsOf(1)).toEqual(moduleOf(wall, levelsFor(wall, 1), 1));
    expect(board.counters).toMatchObject({ incomplete: 1, lostRecords: 1 });
  });

  it('does not go back to a datagram that comes late', () => {
    const { wall, board, tick } = started({}, { format: 'levels' });
    const [first, second] = [tick(1), tick(2)];
    give(board, [...second, ...first]);
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 2));
    expect(board.counters.lateRecords).toBe(1);
  });

  it('drops to 0 V when hold runs out, and never with hold: forever', () => {
    const { board, tick } = started({ hold: '2s' });
    give(board, tick(1), 1000);
    board.advance(2999);
    expect(board.activityOf(0)).toBe('picture');
    board.advance(3000);
    expect([board.levelsOf(0), board.activityOf(0), board.counters.holdsExpired]).toEqual([undefined, 'off', 4]);
    const patient = started({ hold: 'forever' }).board;
    patient.advance(1e9);
    expect(patient.activityOf(0)).toBe('picture');
  });

  it('plays a reset once, and returns to the picture that came meanwhile', () => {
    const { wall, board, tick } = started({}, {});
    give(board, tick(1, [2]), 100);
    expect([board.activityOf(1), board.activityOf(2)]).toEqual(['picture', 'upkeep']);
    give(board, tick(2), 103);
    expect(board.activityOf(2)).toBe('upkeep');
    board.advance(104);
    expect(board.activityOf(2)).toBe('picture');
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 2));
  });

  it('ignores another scheme or size, and a header that disagrees with its payload', () => {
    const { wall, board, tick } = started();
    const [liar] = tick(1);
    liar.writeUInt16LE(3, 14);
    setFlags(liar, 0, Flag.showNow);
    give(board, [liar]);
    for (const other of [wallOf('pam-pwm'), makeWall()]) {
      board.end();
      give(board, recorder(other)(0, levelsFor(other, 3)).slice(1));
    }
    expect(pictureOf(board, wall)).toEqual(levelsFor(wall, 0));
    expect(board.counters.ignored).toBe(3);
  });

  it('becomes another board when the descriptor changes its panel', () => {
    const { board } = started();
    const other = wallOf('pam-pwm', { grid: { columns: 1, rows: 1 } });
    board.push(streamOf(other, 1), 0);
    expect([board.addresses, board.levelsOf(0)]).toEqual([[0], levelsFor(other, 0)]);
  });

  it('applies the LUT to values from before it', () => {
    const wall = makeWall({ panel: 'ewd-cmy' });
    const board = new VirtualBoard();
    const values = levelsFor(wall, 0);
    give(board, recorder(wall, { format: 'levels', lut: false })(0, values));
    const lookUp = (lut, value) => lut[lut.length === 64 ? value >> 2 : value];
    expect(pictureOf(board, wall)).toEqual(values.map((value, at) => lookUp(wall.panel.layers[at % 3].lut, value)));
  });
});

describe('an e-paper board', () => {
  const ONE = { grid: { columns: 1, rows: 1 } };

  it('plays updates to their end, in order, and keeps the picture at 0 V despite hold', () => {
    const wall = wallOf('epd-three-colour', { ...ONE, hold: '2s' });
    const board = new VirtualBoard();
    board.push(streamOf(wall, 2), 0);
    board.advance(2969);
    expect([board.activityOf(0), board.levelsOf(0)]).toEqual(['once', levelsFor(wall, 0)]);
    board.advance(5939);
    expect([board.activityOf(0), board.levelsOf(0)]).toEqual(['once', levelsFor(wall, 1)]);
    board.advance(5940);
    expect([board.activityOf(0), board.levelsOf(0)]).toEqual(['off', levelsFor(wall, 1)]);
  });

  it.each(['epd-grey', 'epd-three-colour'])('follows %s through partial updates and balancing', (name) => {
    const wall = wallOf(name, ONE, { onlyChanged: true, dcBudget: 20 });
    const [board, record] = [new VirtualBoard(), recorder(wall)];
    const levels = levelsFor(wall, 0).fill(UNDRIVEN, 30);
    let balancing = 0;
    for (let step = 0; step < 40; step++) {
      levels[step % 2] = (step >> 1) % 2 === 0 ? 0 : topLevel({ scheme: name });
      const before = board.levelsOf(0);
      const records = record(step * 600, levels);
      give(board, records, step * 10_000);
      const isBalancing = records.some((bytes) => readHeader(bytes, 0).flags & Flag.upkeep);
      if (isBalancing) balancing++;
      expect(board.levelsOf(0)).toEqual(isBalancing ? before : levels);
    }
    expect(balancing).toBeGreaterThan(0);
    expect(board.counters.ignored).toBe(0);
  });

  it('counts updates that come faster than it can queue them', () => {
    const board = new VirtualBoard();
    board.push(streamOf(wallOf('epd-grey', ONE), 20, { format: 'levels' }), 0);
    expect(board.counters.overruns).toBe(3);
  });
});
