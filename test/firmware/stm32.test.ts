import { describe, expect, it } from 'vitest';
import { VERSION } from '../../src/common/package.js';
import { encodeQuestion } from '../../src/stream/question.js';
import {
  hasArmCompiler,
  imageOf,
  pinsOf,
  randomLevels,
  serialLine,
  statusesIn,
  wallWith,
} from './images-and-streams.js';
import { hasRenode, runInRenode, Script } from './stm32.js';

const SLOW = { timeout: 400_000 };

function dmxBench(panel, keys = {}) {
  const wall = wallWith(panel, { grid: { columns: 2, rows: 1 }, ...keys });
  return {
    image: imageOf(wall, { board: 'stm32f103', input: 'dmx' }, 'bin'),
    a: randomLevels(wall, 'a'),
    b: randomLevels(wall, 'b'),
    pins: (values, address = 1) => pinsOf(wall, values, address, { lut: false }),
  };
}

describe.skipIf(!hasArmCompiler || !hasRenode)(
  'the STM32 image in Renode (needs arm-none-eabi-gcc and renode-cli)',
  () => {
    it('ignores bad packets, resets, follows its address switch, and goes dark after hold', SLOW, async () => {
      const { image, a, b, pins } = dmxBench(
        { rate: 5, reset: { every: '1s', off: '2ms', full: '4ms' } },
        { hold: '2s' },
      );
      const script = new Script(0).at(1).slots([0, ...b]);
      script.at(220).packet(a, { breakUs: 65_546 });
      // One slot short, so that the next BREAK's byte of zeros would complete it.
      script.at(420).packet(b.subarray(0, 191)).packet(b, { startCode: 0xcc, breakUs: 3000 });
      script.packet(b.subarray(0, 50)).low(50).slots(b);
      script.at(1300).setAddress(1).at(2250).packet(b);
      const [{ chips, baud }] = await runInRenode({ image, script, stages: [4500] });
      expect(baud).toBe(250_000);

      const runs = chips.runs({ a: pins(a, 0), b: pins(b, 1), bad: pins(b, 0) });
      const withReset = (name) => [name, 'dark', `full ${name}`, name];
      const story = runs.map(({ name }) => name);
      expect(story.slice(0, 6)).toEqual(['dark', ...withReset('a'), 'dark']);
      expect(story.slice(6)).toEqual([...withReset('b'), ...withReset('b').slice(1), 'dark']);
      expect([runs[1].ms, runs[5].ms, runs.at(-1).ms].map((ms) => Math.floor(ms / 200) * 200)).toEqual([
        400, 2000, 4400,
      ]);
      expect([runs[2].subframes, runs[3].subframes]).toEqual([3, 5]);
    });

    it(
      'takes the stream and answers; after a fault it latches 0 V, and the watchdog starts it again',
      SLOW,
      async () => {
        const wall = wallWith({ rate: 5 }, { grid: { columns: 1, rows: 1 } });
        const image = imageOf(wall, { board: 'stm32f103', input: 'stream', baud: 1_000_000 }, 'bin');
        const levels = randomLevels(wall, 'a');
        const script = new Script(0).at(1).bytes(serialLine(wall)(levels), 1_000_000);
        for (const address of [1, 0])
          script.at(1100 - 50 * address).bytes(encodeQuestion({ address, withinMs: 15 }, 0, 2), 1_000_000);
        const raiseNmi = 'sysbus WriteDoubleWord 0xE000ED04 0x80000000';
        const [{ chips, said, driven, supply, baud }] = await runInRenode({
          image,
          script,
          stages: [1210, raiseNmi, 400],
        });

        expect(baud).toBe(1_000_000);
        expect(statusesIn(said)).toMatchObject([
          { addresses: [0], firmware: `ewd-bridge stm32f103 ${VERSION}`, goodRecords: 2, damagedRecords: 0 },
          { addresses: [0], goodRecords: 4 },
        ]);
        expect(driven).toMatchObject([{ from: said.length / 2, to: said.length }]);
        expect(driven[0].ms - 1100).toBeLessThan(15);
        const runs = chips.runs({ a: pinsOf(wall, levels, 0) });
        expect(runs[1]).toMatchObject({ name: 'a', subframes: 5 * 256 });
        expect(chips.isDark).toBe(true);
        expect(supply.map(({ ms, isOn }) => [Math.round(ms / 100) * 100, isOn])).toEqual([
          [0, true],
          [1200, false],
          [1300, true],
        ]);
      },
    );
  },
);
