import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { makeWall } from '../support/walls.js';
import { codesOf, oneModule, PLAY_ONCE, range, Stage, UPKEEP } from '../drive/stage.js';

const VOLTS = [0, 15, -15, 4];
const SIZE = { width: 3, height: 2 };
const KINDS = {
  'epd-grey-16': { top: 15, leastBudget: 10 },
  'epd-three-colour': { top: 2, leastBudget: 8.29 },
};

/** The level that a waveform of either bundled panel leaves, from its last stage alone. */
function levelOf(codes) {
  if (codes.length === 297) return codes[296] === 3 ? 2 : codes[100] - 1;
  return [18, 15, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0].indexOf(codes.filter((code) => code === 2).length);
}

/** Plays one module's records as a film would take them, checking each against the rules. Gives the last picture. */
function play(records, { restMs, dcBudget, fps }) {
  const [sums, shown] = [range(6).fill(0), range(6).fill(undefined)];
  let [busyUntilMs, restedAtMs] = [0, 0];
  for (const record of records) {
    const [startMs, isUpdate] = [(record.tick * 1000) / fps, !(record.flags & UPKEEP)];
    expect(record.flags & PLAY_ONCE).toBeTruthy();
    expect(startMs + 1e-3).toBeGreaterThanOrEqual(Math.max(busyUntilMs, restedAtMs));
    busyUntilMs = startMs + record.periodUs / 1000;
    if (isUpdate) restedAtMs = busyUntilMs + restMs;
    for (const pixel of range(6)) {
      const codes = codesOf(record, pixel);
      sums[pixel] += codes.reduce((sum, code) => sum + (VOLTS[code] * record.periodUs) / 1e6 / codes.length, 0);
      // A balancing pulse wipes the picture.
      if (codes.some(Boolean)) shown[pixel] = isUpdate ? levelOf(codes) : undefined;
    }
    expect(Math.max(...sums.map(Math.abs))).toBeLessThanOrEqual((isUpdate ? dcBudget : 0.25) + 1e-3);
  }
  return shown;
}

describe('e-paper under a console', () => {
  it.each(Object.keys(KINDS))('on %s: no overlap, a full rest, the last picture, and the DC budget', (name) => {
    const { top, leastBudget } = KINDS[name];
    const picture = fc.array(fc.integer({ min: 0, max: top }), { minLength: 12, maxLength: 12 });
    const cue = fc.record({ picture, ms: fc.nat(6000), reconnects: fc.nat(9) });
    const settings = fc.record({
      restMs: fc.constantFrom(0, 250, 1000, 2500),
      dcBudget: fc.constantFrom(leastBudget, 12.5, 25, 60),
      onlyChanged: fc.boolean(),
      fps: fc.constantFrom(10, 25, 44, 60),
    });
    let balancings = 0;
    const property = fc.property(
      settings,
      fc.array(cue, { minLength: 1, maxLength: 30, size: 'max' }),
      (keys, cues) => {
        const { restMs, dcBudget, onlyChanged, fps } = keys;
        const panel = { extends: name, size: SIZE, rest: `${restMs}ms`, dcBudget, onlyChanged };
        const stage = new Stage(makeWall({ panel, fps, grid: { columns: 1, rows: 2 }, patch: { mode: 'direct' } }));
        const records = cues.flatMap((each) => {
          if (each.reconnects === 9) stage.feed.restart();
          return stage.show((x, y) => each.picture[y * 3 + x]).run(Math.round((each.ms * fps) / 1000));
        });
        records.push(...stage.run(fps * 15));
        const shown = [0, 1].flatMap((module) =>
          play(
            records.filter(({ address }) => address === module),
            keys,
          ),
        );
        expect(shown).toEqual(cues.at(-1).picture);
        balancings += records.filter(({ flags }) => flags & UPKEEP).length;
      },
    );
    fc.assert(property, { numRuns: 60 });
    expect(balancings).toBeGreaterThan(100);
  });

  it.each(['drive', 'levels'])('drives a steady picture once, in %s records', (format) => {
    const stage = oneModule('epd-grey-16', {}, format);
    expect(range(600).flatMap(() => stage.show((x) => x).run())).toHaveLength(1);
  });

  it.each(['drive', 'levels'])('follows a chase with the newest picture after the rest, in %s records', (format) => {
    const stage = oneModule('epd-grey-16', {}, format);
    const records = range(300).flatMap((tick) => stage.show(() => tick % 16).run());
    expect(records.map(({ tick }) => tick)).toEqual([0, 119, 238]);
    const levels = records.map((record) => (format === 'drive' ? levelOf(codesOf(record, 0)) : record.payload[0]));
    expect(levels).toEqual([0, 119 % 16, 238 % 16]);
  });

  it('runs each module by itself', () => {
    const stage = new Stage(
      makeWall({ panel: 'epd-grey-16', grid: { columns: 2, rows: 1 }, patch: { mode: 'direct' } }),
    );
    stage.show(() => 0).run(200);
    const records = [...stage.show((x) => (x < 16 ? 5 : 0)).run(10), ...stage.show(() => 5).run(10)];
    expect(records.map(({ address, tick }) => [address, tick])).toEqual([
      [0, 200],
      [1, 210],
    ]);
  });

  it('drives only what changed if asked, but everything for a board that reconnects', () => {
    const stage = oneModule({ extends: 'epd-grey-16', size: SIZE, onlyChanged: true });
    const driven = ([record]) => range(6).filter((pixel) => codesOf(record, pixel).some(Boolean));
    expect(driven(stage.show(() => 3).run(200))).toEqual(range(6));
    expect(driven(stage.show((x, y) => (x === 1 && y === 1 ? 9 : 3)).run(200))).toEqual([4]);
    stage.feed.restart();
    expect(driven(stage.run(1))).toEqual(range(6));
  });

  it('leaves alone the pixels whose channels have had no data', () => {
    const stage = oneModule({ extends: 'epd-grey-16', size: SIZE });
    stage.frame.write(0, Uint8Array.of(0, 7));
    const [record] = stage.run();
    expect(range(6).filter((pixel) => codesOf(record, pixel).some(Boolean))).toEqual([0, 1]);
  });

  it('balances before the seventh white of the bundled panel, and never with the budget off', () => {
    const kinds = (dcBudget) => {
      const stage = oneModule({ extends: 'epd-grey-16', dcBudget });
      const records = range(7).flatMap((turn) => stage.show((x) => (x === 1 ? turn : 15)).run(400));
      return records.map(({ flags, subframes }) => (flags & UPKEEP ? subframes : 'update'));
    };
    expect(kinds(60)).toEqual([...range(6).fill('update'), 240, 'update']);
    expect(kinds(false)).toEqual(range(7).fill('update'));
  });
});
