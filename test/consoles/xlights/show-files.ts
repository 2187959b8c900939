import { forEachPixel } from '../../../src/wall/geometry.js';
import { scratch } from '../../support/files.js';
import { PLAIN_PANEL } from '../../support/walls.js';
import { importFile } from '../workspaces.js';

const tag = (name, attributes, inside = '') =>
  `<${name} ${Object.entries(attributes)
    .map(([key, value]) => `${key}="${String(value).replaceAll('<', '&lt;')}"`)
    .join(' ')}>${inside}</${name}>\n`;

export const model = (attributes, root = 'model') =>
  tag(root, { name: 'Wall', StringType: 'RGB Nodes', ...attributes });

/** By default 16x16, in rows from the top left. */
export const matrix = (attributes = {}) =>
  model({ DisplayAs: 'Horiz Matrix', parm1: 16, parm2: 16, parm3: 1, StartSide: 'T', Dir: 'L', ...attributes });

export const layout = (...models) => `<?xml version="1.0"?>\n<xrgb><models>\n${models.join('')}</models></xrgb>\n`;

export const universes = (Name, NetworkType, first, sizes, ComPort = '192.0.2.1') =>
  tag(
    'Controller',
    { Name },
    sizes
      .map((MaxChannels, index) => tag('network', { NetworkType, ComPort, BaudRate: first + index, MaxChannels }))
      .join(''),
  );

export const ddp = (Name, MaxChannels, KeepChannelNumbers = 1) =>
  tag('Controller', { Name }, tag('network', { NetworkType: 'DDP', BaudRate: 1, MaxChannels, KeepChannelNumbers }));

export const networks = (...controllers) => `<Networks>\n${controllers.join('')}</Networks>\n`;

export const panelOf = (width, height) =>
  scratch({ 'panel.json': JSON.stringify({ ...PLAIN_PANEL, size: { width, height } }) })('panel.json');

export function importShowOf(models, controllers, options = {}) {
  const files = {
    'xlights_rgbeffects.xml': layout(...[models].flat()),
    ...(controllers && { 'xlights_networks.xml': networks(...[controllers].flat()) }),
  };
  return importFile(scratch(files)(), options);
}

export const importModel = (data, options = {}) => importFile(scratch({ 'a.xmodel': data })('a.xmodel'), options);

/** `x,y` to the byte of DDP, or of a sequence, that the wall shows there. */
export function bytesByPlace(wall) {
  const places = {};
  for (const [index, module] of wall.modules.entries()) {
    forEachPixel(module, wall.panel, (pixel, x, y) => {
      const slot = wall.slotOf[index * module.width * module.height + pixel];
      const run = wall.ddpRuns.find((each) => each.slot <= slot && slot < each.slot + each.length);
      places[`${x},${y}`] = run.offset + slot - run.slot;
    });
  }
  return places;
}

/** The wall's node numbers, as xLights' wiring view shows them. */
export function wiringOf(wall) {
  const bytes = bytesByPlace(wall);
  const row = (y) =>
    Array.from({ length: wall.width }, (_, x) => bytes[`${x},${y}`] / wall.channelsPerPixel + 1 || '-');
  return Array.from({ length: wall.height }, (_, y) => row(y).join(' ')).join(' / ');
}
