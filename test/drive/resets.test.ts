import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ResetScheduler } from '../../src/drive/reset.js';
import { makeWall } from '../support/walls.js';
import { codesOf, oneModule, PLAY_ONCE, range, Stage, times, UPKEEP } from './stage.js';

const resetsOf = (records) => records.filter(({ flags }) => flags & UPKEEP);

describe('resets', () => {
  it('come once a second to each module of the bundled wall while a look is held, one at a time', () => {
    const stage = new Stage(makeWall({ panel: 'ewd-cmy', grid: { columns: 6, rows: 2 } }));
    const resets = resetsOf(stage.show(() => 128).run(300));
    expect(new Set(resets.map(({ tick }) => tick)).size).toBe(60);
    for (const address of range(12)) {
      const ticks = resets.filter((record) => record.address === address).map(({ tick }) => tick);
      expect(ticks).toEqual(range(5).map((second) => ticks[0] + 60 * second));
    }
    for (const record of resets)
      expect(record).toMatchObject({ count: 1, periodUs: 4000, flags: UPKEEP + PLAY_ONCE + 1 });
  });

  it('are 0 V and then full drive, and never drive a dark pixel or layer', () => {
    const panel = { extends: 'ewd-cmy', reset: { off: '3ms', full: '1ms' } };
    const [reset] = resetsOf(
      oneModule(panel)
        .show((x) => (x % 2 ? [1, 0, 200] : 0))
        .run(60),
    );
    for (const at of range(192)) {
      const [pixel, layer] = [Math.floor(at / 3), at % 3];
      const isLit = pixel % 2 === 1 && layer !== 1;
      expect(codesOf(reset, pixel, layer)).toEqual([...times(192, 0), ...times(64, isLit ? 1 : 0)]);
    }
  });

  it('use the top code on pam-pwm', () => {
    const panel = {
      extends: 'ewd-grey-127',
      size: { width: 8, height: 8 },
      reset: { every: '1s', off: '4ms', full: '4ms' },
    };
    const [reset] = resetsOf(
      oneModule(panel)
        .show((x) => x)
        .run(60),
    );
    expect([codesOf(reset, 0), codesOf(reset, 1)]).toEqual([
      [0, 0],
      [0, 63],
    ]);
  });

  it('are not sent to a dark module, to one without data, or in levels records', () => {
    expect(
      resetsOf(
        oneModule('ewd-cmy')
          .show(() => 0)
          .run(130),
      ),
    ).toEqual([]);
    expect(oneModule('ewd-cmy').run(130)).toEqual([]);
    expect(
      resetsOf(
        oneModule('ewd-cmy', {}, 'levels')
          .show(() => 99)
          .run(130),
      ),
    ).toEqual([]);
  });

  it('keep their period and their even share on any wall, with modules of different periods too', () => {
    const group = fc.record({ count: fc.integer({ min: 1, max: 200 }), everyMs: fc.integer({ min: 50, max: 3000 }) });
    const groups = fc.uniqueArray(group, { selector: ({ everyMs }) => everyMs, minLength: 1, maxLength: 3 });
    const property = fc.property(groups, fc.integer({ min: 20, max: 120 }), (kinds, fps) => {
      const panels = kinds.flatMap(({ count, everyMs }) => times(count, { reset: { everyMs } }));
      const periods = panels.map(({ reset }) => (reset.everyMs * fps) / 1000);
      const share = Math.ceil(periods.reduce((sum, period) => sum + 1 / period, 0) - 1e-9);
      const rota = new ResetScheduler(panels, fps);
      const turns = panels.map(() => []);
      let [most, latest] = [0, 0];
      for (let tick = 0; tick < fps * 10; tick++) {
        const due = rota.take();
        most = Math.max(most, due.length);
        for (const module of due) {
          const turn = turns[module].push(tick) - 1;
          latest = Math.max(latest, Math.abs(tick - turns[module][0] - turn * periods[module]));
        }
      }
      expect(most).toBeLessThanOrEqual(share);
      expect(latest).toBeLessThanOrEqual(kinds.length + 1e-6);
      expect(turns.filter((ticks, module) => ticks.length < Math.floor((fps * 10 - 3) / periods[module]))).toEqual([]);
    });
    fc.assert(property);
  });
});
