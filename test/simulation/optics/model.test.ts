import { describe, expect, it } from 'vitest';
import { Oil } from '../../../src/simulation/optics/oil.js';
import { oilSettings } from '../../../src/simulation/optics/settings.js';
import { modelledResponse } from '../../../src/simulation/optics/steady.js';
import { traceLevel } from '../../../src/simulation/optics/trace.js';
import { loadPanel } from '../../../src/profile/panel.js';
import { average, lStar, steps } from '../../calibration/made-up.js';
import { makeWall } from '../../support/walls.js';

const CMY = loadPanel('ewd-cmy');
const withKeys = (keys) => makeWall({ panel: { extends: 'ewd-cmy', ...keys } }).panel;
const lights = (panel, level, options = {}) => [...traceLevel(panel, level, options)].map(({ light }) => light);

describe('oil', () => {
  const settings = { ...oilSettings(CMY, 0), trapping: 0 };
  const after = (...volts) => {
    const oil = new Oil(settings);
    for (const each of volts) oil.step(each, 1000);
    return oil.aperture;
  };

  it('opens at the threshold, and closes only at a lower voltage', () => {
    expect([after(9.9), after(20, 7.9), after(20, 7.9, 9.9)]).toEqual([0, 0, 0]);
    expect(after(10.1)).toBeCloseTo((2.1 / 18) ** 2.2);
    expect(after(20, 9)).toBeCloseTo((1 / 18) ** 2.2, 6);
    expect(after(30)).toBe(1);
  });

  it('follows the square of the volts with its time constant', () => {
    const oil = new Oil(settings);
    oil.step(20, 8);
    expect(oil.pressure).toBeCloseTo(400 * (1 - 1 / Math.E));
  });
});

describe('the steady state', () => {
  it('is that of the RMS volts when cycles are fast, for the keys in the profile', () => {
    const optics = { dark: 0.1, response: '50ms', cyan: { threshold: 12, closing: 6, gamma: 1 } };
    const response = modelledResponse(withKeys({ rate: 5000, optics }));
    for (const [level, light] of response.entries()) {
      const rms = level && 26 * Math.sqrt((level + 1) / 256);
      expect(light).toBeCloseTo(rms < 12 ? 0.1 : 0.1 + (0.9 * (rms - 6)) / 20, 3);
    }
  });

  it.each([40, 128, 230])('is where level %i ends up when it is followed from rest', (level) => {
    const panel = withKeys({ reset: false, optics: { trapping: 0 } });
    expect(average(lights(panel, level, { forMs: 250 }).slice(-256))).toBeCloseTo(modelledResponse(panel)[level], 3);
  });

  it.each(['ewd-cmy', 'ewd-grey-127', 'epd-grey-16'])('rises with the level to white on %s', (name) => {
    const response = modelledResponse(loadPanel(name));
    expect(Math.min(...steps(response))).toBeGreaterThanOrEqual(0);
    expect(response[0]).toBeLessThan(0.04);
    expect(response.at(-1)).toBeCloseTo(1);
  });

  it('is made even by the bundled LUTs', () => {
    for (const [layer, { lut }] of CMY.layers.entries()) {
      const response = modelledResponse(CMY, layer);
      const rises = steps(lut.map((level) => lStar(response[level])));
      expect(Math.min(...rises)).toBeGreaterThan(0.8);
      expect(Math.max(...rises)).toBeLessThan(1.9);
    }
  });
});

describe('a held level', () => {
  it('fades as charge is trapped, and less with resets', () => {
    const [plain, reset] = [withKeys({ reset: false }), CMY].map((panel) => lights(panel, 255, { forMs: 5900 }).at(-1));
    const volts = 26 * (1 - 0.1 * (1 - Math.exp(-0.59)));
    expect(plain).toBeCloseTo(0.02 + 0.98 * ((volts - 8) / 18) ** 2.2, 3);
    expect(1 - reset).toBeLessThan((1 - plain) / 2);
  });

  it('ripples far less in spread order, at nearly the same light', () => {
    const [block, spread] = ['block', 'spread'].map((order) => lights(withKeys({ order }), 128));
    const ripple = (values) => Math.max(...values) - Math.min(...values);
    expect(ripple(spread)).toBeLessThan(ripple(block) / 20);
    expect(average(spread)).toBeCloseTo(average(block), 2);
  });

  it('gets no reset when it is dark', () => {
    expect([...traceLevel(CMY, 0, { forMs: 1100 })].some(({ volts }) => volts !== 0)).toBe(false);
  });
});
