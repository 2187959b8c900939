import { describe, expect, test } from 'vitest';
import { diagnose } from '../../src/engine/status/diagnose.js';
import { boardAddresses } from '../../src/model/wall.js';
import { wallToDrive } from '../../src/runtime/options.js';
import { amendText } from '../../src/store/edits/amend.js';
import { ddp, solid, stage } from '../support/stage.js';
import { makeWall } from '../support/walls.js';
import { parse } from 'yaml';

const TWELVE = { grid: { columns: 6, rows: 2 } };
/** The keys after the edits, as they would arrive from a page. */
const cured = (keys, { edits }) => parse(amendText(JSON.stringify(keys), JSON.parse(JSON.stringify(edits))));

/** Sends `channels` at level 9, `width` to a universe. */
const desk =
  (protocol, first, width, channels = 2304) =>
  (rig) => {
    for (let index = 0; index * width < channels; index++)
      rig[protocol](first + index, solid([9], Math.min(width, channels - index * width)));
  };

describe("a cure's button makes the desk that is sending fill the wall", () => {
  test.each([
    ['Art-Net from 1', {}, desk('artnet', 1, 384)],
    ['Art-Net from 0', { patch: { artnet: 1 } }, desk('artnet', 0, 384)],
    ['sACN from 101', {}, desk('sacn', 101, 384)],
    ['one matrix', {}, desk('artnet', 0, 510)],
    ['one matrix of 512', {}, desk('artnet', 0, 512)],
    ['a matrix of 512, to one of 510', { patch: { layout: 'raster' } }, desk('artnet', 0, 512)],
    [
      'a grey matrix',
      { patch: { mode: 'grey', layout: 'raster', channelsPerUniverse: 400 } },
      desk('artnet', 0, 512, 768),
    ],
    ['modules', { patch: { layout: 'raster', snake: true, channelsPerUniverse: 510 } }, desk('artnet', 0, 384)],
    ['DDP from 3000', { input: { ddp: true } }, (rig) => rig.receive('ddp', ddp(3000, solid([9], 2304), true))],
  ])('%s', (_, own, send) => {
    const keys = { ...TWELVE, ...own };
    const play = (each) => ((rig) => rig.repeat(5000, 500, () => send(rig)))(stage(each));
    const [warning, ...others] = play(keys).warnings;
    expect([warning.cure, others]).toEqual([expect.stringMatching(/wall profile.*reload/), []]);
    const after = play(cured(keys, warning.fix));
    expect([after.look, after.warnings]).toEqual(['9,9,9', []]);
  });

  test.each([
    ['would pass the last universe', TWELVE, desk('artnet', 32_765, 384, 384), /send Art-Net universes 0-5\.$/],
    [
      'would be refused, for modules with channels of their own',
      { modules: [0, 1, 2, 3].map((at) => ({ address: at, x: at * 8, y: 0, ...(at === 3 && { channel: 200 }) })) },
      desk('artnet', 0, 510, 768),
      /remove each module's own universe and channel/,
    ],
  ])('and there is none that %s', (_, keys, send, cure) => {
    const rig = stage(keys);
    expect(rig.repeat(5000, 500, () => send(rig)).warnings).toEqual([
      { code: expect.any(String), message: expect.any(String), cure: expect.stringMatching(cure) },
    ]);
  });
});

describe('the outputs', () => {
  const to = 'tcp://127.0.0.1:7001';
  /** The warnings of a wall whose last output leads to a board with these addresses. */
  function warningsOf(keys, addresses, options = {}) {
    const saved = makeWall(keys);
    const { engine } = stage(keys);
    engine.reload(wallToDrive(saved, options));
    const outputs = engine.wall.outputs.map((output) => {
      const missingAddresses = boardAddresses(output).filter((address) => !addresses.includes(address));
      const board = { addresses, missingAddresses, faults: missingAddresses.length > 0 ? ['wrong-address'] : [] };
      const status = { target: output.target.text, state: 'up', addresses: output.addresses };
      return { ...status, board: status.target === to && addresses.length > 0 ? board : null };
    });
    return diagnose(engine, outputs, [], 0, saved).filter(({ code }) => code !== 'no-data');
  }
  const other = { to: 'tcp://127.0.0.1:7000', modules: 0 };

  test.each([
    [{}, [4, 5, 6]],
    [{}, [1, 2, 5]],
    [{ firstAddress: 0, skip: 1 }, [0, 1, 2]],
    [{ firstAddress: 9 }, [0, 2, 4, 6]],
  ])('with %j are numbered for a board that takes %j', (own, takes) => {
    const keys = { outputs: [other, { to, modules: '1-3', ...own }] };
    const after = cured(keys, warningsOf(keys, takes)[0].fix);
    expect(boardAddresses(makeWall(after).outputs[1])).toEqual(takes.slice(0, 3));
    expect(warningsOf(after, takes)).toEqual([]);
  });

  test('are offered no numbering for a board with too few modules, and no button under --out', () => {
    const [few] = warningsOf({ outputs: [{ to }] }, [0, 1]);
    expect([few.cure.includes('firstAddress'), few.fix]).toEqual([false, undefined]);
    expect(few.cure).toMatch(/has 2 modules and this output carries 4/);
    const [flag] = warningsOf({ outputs: [{ to }] }, [4, 5, 6, 7], { outputs: [to] });
    expect([flag.cure, flag.fix]).toEqual([expect.stringContaining('without --out'), undefined]);
  });

  test('that leave modules out name them, and take them in if the board says that it has them', () => {
    const keys = { ...TWELVE, outputs: [{ to, modules: '0-5' }] };
    const all = [...Array(12).keys()];
    expect(warningsOf(keys, [])).toEqual([
      { code: 'no-output', message: expect.stringContaining('modules 6-11'), cure: expect.stringContaining('reload') },
    ]);
    expect(makeWall(cured(keys, warningsOf(keys, all)[0].fix)).outputs[0].addresses).toEqual(all);
    expect([warningsOf(keys, [], { modules: '0-5' }), warningsOf(TWELVE, [])]).toEqual([[], []]);
  });
});

test("desks that fight are told of by their own universes' numbers", () => {
  const rig = stage({ patch: { artnet: 10, sacn: 50 } });
  const fight = () => rig.warnings.find(({ code }) => code === 'sources-fighting').message;
  rig.repeat(5000, 500, () => rig.artnet(11, solid([1])).artnet(11, solid([2]), { from: '10.0.0.3' }));
  expect(fight()).toContain('over Art-Net universe 11 at');
  rig.repeat(5000, 500, () => rig.artnet(11, solid([1])).sacn(51, solid([2])));
  expect(fight()).toContain('over Art-Net universe 11 (sACN universe 51) at');
});
