// The plots in docs/images, drawn by the code behind `waveform --svg` and `calibrate --svg`.
import { calibrate } from '../dist/calibration/calibrate.js';
import { modelledColour, modelledReadings } from '../dist/calibration/from-model.js';
import { calibrationSvg } from '../dist/calibration/plot.js';
import { fixedSteps } from '../dist/commission/measure/plan.js';
import { Ink } from '../dist/simulation/optics/ink.js';
import { waveformSvg } from '../dist/simulation/optics/waveform-plot.js';
import { loadPanel } from '../dist/profile/panel.js';

const evenRamp = Array.from({ length: 256 }, (_, level) => level);
const uncalibrated = (panel) => ({ ...panel, layers: panel.layers.map(({ colour }) => ({ colour, lut: evenRamp })) });
const every = (step, readings) => readings.filter(({ level }) => level % step === 0);
const calibrated = (title, panel, readings) => calibrationSvg(panel, calibrate(panel, readings), title);

function stackReadings(panel) {
  const colourAt = modelledColour(panel);
  return [[255, 255, 255], ...fixedSteps(panel, 52)].map((levels, line) => {
    const xyz = colourAt(levels);
    return { line, layer: 0, level: levels[0], levels, xyz, luminance: xyz[1] };
  });
}

/** Three tiles of one layer that open at different volts and reach different whites. */
function unevenTiles(panel) {
  const tiles = [
    { white: 100, optics: { threshold: 9, gamma: 2 } },
    { white: 84, optics: { threshold: 11, dark: 0.035 } },
    { white: 93, optics: { threshold: 13, gamma: 2.8 } },
  ];
  return tiles.flatMap(({ white, optics }, module) =>
    every(5, modelledReadings({ ...panel, optics })).map((each) => ({
      ...each,
      module,
      luminance: each.luminance * white,
    })),
  );
}

function darkeningFrames(panel) {
  const ink = new Ink(panel, 0);
  return Array.from({ length: 19 }, (_, level) => {
    const [luminance] = ink.light;
    ink.step(-panel.volts.drive, 1000 / panel.rate);
    return { line: level + 1, layer: 0, level, luminance };
  });
}

export function plots() {
  const [cmy, pam, grey, three] = ['ewd-cmy', 'ewd-grey-127', 'epd-grey-16', 'epd-three-colour'].map((name) =>
    loadPanel(name),
  );
  const tile = uncalibrated({ ...cmy, layers: [{ colour: 'grey' }] });
  const spread = { ...cmy, name: 'One settled cycle in spread order', order: 'spread' };
  const traditional = {
    ...three,
    name: 'Traditional method',
    threeColour: { ...three.threeColour, method: 'traditional' },
  };
  return {
    'calibration-layers.svg': calibrated('ewd-cmy, modelled', uncalibrated(cmy), stackReadings(cmy)),
    'calibration-modules.svg': calibrated('Three unequal tiles, modelled', tile, unevenTiles(tile)),
    'calibration-codes.svg': calibrated('ewd-grey-127, modelled', pam, every(3, modelledReadings(pam))),
    'calibration-table.svg': calibrated('epd-grey-16, modelled', grey, darkeningFrames(grey)),
    'waveform-pwm.svg': waveformSvg(cmy, 128, { forMs: 50 }),
    'waveform-spread.svg': waveformSvg(spread, 63),
    'waveform-resets.svg': waveformSvg(cmy, 255, { forMs: 5500 }),
    'waveform-pam-pwm.svg': waveformSvg(pam, 101, { forMs: 133 }),
    'waveform-epd-grey.svg': waveformSvg(grey, 9),
    'waveform-red.svg': waveformSvg(three, 2),
    'waveform-red-traditional.svg': waveformSvg(traditional, 2),
  };
}
