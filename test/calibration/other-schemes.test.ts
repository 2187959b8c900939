import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Ink } from '../../src/simulation/optics/ink.js';
import { loadPanel } from '../../src/profile/panel.js';
import { average, calibrateText, CMY, csv, lStar, meter, range, SHAPES, steps, UNITS } from './made-up.js';

const PAM = loadPanel('ewd-grey-127');
const GREY = loadPanel('epd-grey-16');

/** The light at some volts. It gains only `creep` of its range up to the volts of level 50. */
function lateOpener({ shape = 'straight', creep = 0.01, dark = 0.05 } = {}) {
  const knee = PAM.volts.codes[24];
  return (volts) => {
    const early = Math.max(0, Math.min(1, (volts - 10) / (knee - 10)));
    const late = SHAPES[shape](Math.max(0, (volts - knee) / (18 - knee)));
    return dark + (1 - dark) * (creep * early + (1 - creep) * late);
  };
}

/** The eye takes the mean of the two subframes. */
const greysOf = (truth, codes) =>
  range(127).map((level) => average([Math.ceil(level / 2), level >> 1].map((code) => truth(codes[code - 1] ?? 0))));

function evenShare(lights, curve) {
  const rises = steps(lights.map((light) => UNITS[curve](light / lights[126])));
  return rises.filter((rise) => rise >= average(rises) / 2 && rise <= average(rises) * 2).length / rises.length;
}

const pamCsv = (lights, read, every = 1) =>
  csv(
    'level,luminance',
    lights.map((light, level) => [level, read(40 * light)]).filter(([level]) => level % every === 0),
  );

describe('calibrating pam-pwm', () => {
  it.each(Object.keys(UNITS))('makes nearly every step even in the unit of %s', (curve) => {
    const panels = fc.record({
      shape: fc.constantFrom('straight', 'square', 'cube', 'smoothstep', 'saturating', 'sine', 'logistic'),
      creep: fc.constantFrom(0, 0.005, 0.02),
      dark: fc.constantFrom(0, 0.02, 0.05, 0.12),
    });
    const property = fc.property(panels, fc.nat(), fc.constantFrom(1, 2), (keys, seed, every) => {
      const truth = lateOpener(keys);
      const before = greysOf(truth, PAM.volts.codes);
      const { codes, luts } = calibrateText(pamCsv(before, meter(seed), every), PAM, { curve }).general.correction;
      expect(evenShare(before, curve)).toBeLessThan(0.7);
      expect(evenShare(greysOf(truth, codes), curve)).toBeGreaterThanOrEqual(0.96);
      expect([codes.length, luts]).toEqual([63, undefined]);
      expect(Math.min(...steps(codes))).toBeGreaterThan(0);
      expect(codes[0]).toBeGreaterThanOrEqual(10);
      expect(codes[62]).toBeLessThanOrEqual(18);
    });
    fc.assert(property, { numRuns: 60 });
  });

  it('starts from the codes that the panel had when it was measured', () => {
    const truth = lateOpener({ shape: 'square' });
    const uneven = range(63).map((code) => 10 + 8 * (code / 62) ** 0.6);
    const panel = { ...PAM, volts: { ...PAM.volts, codes: uneven } };
    const { codes } = calibrateText(pamCsv(greysOf(truth, uneven), meter(2)), panel).general.correction;
    expect(evenShare(greysOf(truth, codes), 'lightness')).toBeGreaterThanOrEqual(0.96);
  });

  it('keeps to the measured volts when code 1 is already bright', () => {
    const truth = (volts) => (volts < 10 ? 0.03 : 0.2 + (volts - 10) / 10);
    const { codes } = calibrateText(pamCsv(greysOf(truth, PAM.volts.codes), meter(4)), PAM).general.correction;
    expect(codes[0]).toBe(10);
    expect(evenShare(greysOf(truth, codes), 'lightness')).toBeGreaterThanOrEqual(0.96);
  });

  it('gives three layers one set of codes and a LUT each', () => {
    const truths = ['straight', 'square', 'smoothstep'].map((shape) => lateOpener({ shape }));
    const panel = { ...PAM, layers: CMY.layers.map(({ colour }) => ({ colour, lut: PAM.layers[0].lut })) };
    const rows = truths.flatMap((truth, layer) =>
      greysOf(truth, PAM.volts.codes).map((light, level) => [panel.layers[layer].colour, level, light]),
    );
    const { codes, luts } = calibrateText(csv('layer,level,luminance', rows), panel).general.correction;
    const middles = truths.map((truth, layer) => lStar(greysOf(truth, codes)[luts[layer][128]]));
    for (const middle of middles) expect(Math.abs(middle - (lStar(0.05) + 100) / 2)).toBeLessThan(1);
  });
});

describe('calibrating epd-grey', () => {
  const counts = (table) => table.map((row) => row.filter(Boolean).length);
  const film = (frame) => 20 + 45.6 * Math.exp(-frame / 11);
  const filmCsv = (header, last = 40) =>
    csv(
      header,
      range(last + 1).map((frame) => [frame, film(frame).toFixed(2)]),
    );

  it('gives each grey the frames whose lightness is nearest, at the end of the row', () => {
    const { table } = calibrateText(filmCsv('frame,lightness'), GREY).general.correction;
    const nearest = range(16).map((grey) => {
      const miss = (frame) => Math.abs(film(frame) - (film(18) + ((film(0) - film(18)) * grey) / 15));
      return range(19).sort((a, b) => miss(a) - miss(b))[0];
    });
    expect(counts(table)).toEqual(nearest);
    for (const row of table) expect(row.join('')).toMatch(/^(?=.{18}$)0*1*$/);
  });

  it.each(['level,luminance', 'Frames,Lightness (L*)'])('reads the columns %s the same', (header) => {
    expect(calibrateText(filmCsv(header), GREY)).toEqual(calibrateText(filmCsv('frame,lightness'), GREY));
  });

  it('reads levels whose lightness rises as the drive levels that send steps through', () => {
    const frames = counts(GREY.grey.table);
    const byLevel = csv(
      'layer,level,luminance',
      frames.map((count, level) => ['grey', level, film(count)]),
    );
    const byFrame = csv(
      'frame,lightness',
      frames.map((count) => [count, film(count)]),
    );
    expect(calibrateText(byLevel, GREY)).toEqual(calibrateText(byFrame, GREY));
  });

  it('takes a longer row for a slower film', () => {
    const { table } = calibrateText(filmCsv('frame,lightness'), GREY, { frames: 30 }).general.correction;
    expect([table[0].length, counts(table)[0], counts(table)[15]]).toEqual([30, 30, 0]);
  });

  it("gets the paper's table back from the optical model", () => {
    const ink = new Ink(GREY, 0);
    const rows = range(19).map((frame) => {
      const row = [frame, lStar(ink.light[1])];
      ink.step(-15, 1000 / 60);
      return row;
    });
    expect(calibrateText(csv('frame,lightness', rows), GREY).general.correction.table).toEqual(GREY.grey.table);
  });

  it.each([
    [filmCsv('frame,lightness', 12), /r\.csv:14:1: .*stop at frame 12.*--frames 12/],
    [
      csv(
        'frame,lightness',
        range(19).map((frame) => [frame, 20 + frame * 2]),
      ),
      /r\.csv:\d+:1: grey rises .*must fall/,
    ],
    ['frame,luminance\n0,250\n', /r\.csv:2:3: 250 is too large for CIE L\*/],
  ])('refuses readings that cannot give a table (%#)', (text, message) => {
    expect(() => calibrateText(text, GREY)).toThrow(message);
  });
});
