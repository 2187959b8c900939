import { z } from 'zod';
import { DAY_MS } from '../common/duration.js';
import { FITS } from '../common/picture-fit.js';
import {
  LAST_ARTNET_UNIVERSE,
  LAST_SACN_UNIVERSE,
  COLOUR_ORDERS,
  DDP_LAYOUTS,
  LAYOUTS,
  MAX_MODULES,
  MAX_PIXELS,
  MODES,
  PATCH_ORDERS,
  type Rotation,
} from '../model/wall.js';
import { CONTROL_FOOTPRINT } from '../model/control.js';
import { GRID_ORDERS } from '../wall/geometry.js';
import { clipsSchema } from './clips-schema.js';
import {
  alsoAs,
  amount,
  CELSIUS,
  choice,
  colourText,
  duration,
  flag,
  header,
  HERTZ,
  list,
  nameText,
  orOff,
  section,
  text,
  whole,
} from './fields.js';
import { remoteKeys } from './remote-schema.js';
import { scheduleKeys } from './schedule-schema.js';

export const LAST_ADDRESS = 65_535;
export { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE };

const CMY_ORDERS = ['cmy', 'cym', 'mcy', 'myc', 'ycm', 'ymc'] as const;

const rotation: z.ZodType<Rotation> = alsoAs(z.literal([0, 90, 180, 270], { error: 'must be 0, 90, 180 or 270' }), {
  pattern: /^([-+]?0*(?:0|90|180|270|360)) ?(?:°|deg|degrees)?$/,
  read: (degrees) => (Number(degrees) + 360) % 360,
  literals: [-360, -270, -180, -90, 360],
});

/** As consoles show it: net, sub-net and universe. Without the net, a full stop would make it a decimal number. */
const artnetUniverse = alsoAs(whole(0, LAST_ARTNET_UNIVERSE, ', or net:sub-net:universe up to 127:15:15'), {
  pattern: /^(?:0*(12[0-7]|1[01]\d|\d?\d)[-:./]|(?=\d+:))0*(1[0-5]|\d)[-:./]0*(1[0-5]|\d)$/,
  read: (net = '0', subNet, universe) => Number(net) * 256 + Number(subNet) * 16 + Number(universe),
});

/** The first universe of a protocol, which may simply be turned on or off. */
const firstUniverse = (schema: z.ZodType<number>, usual: number): z.ZodDefault<z.ZodType<number | false>> =>
  alsoAs(orOff(schema), { pattern: /^(?:true|yes|on)$/, read: () => usual, literals: [true] }).default(usual);

const module = section({
  address: whole(0, LAST_ADDRESS).describe("The number set on the module's board."),
  x: whole(0, MAX_PIXELS).describe('Pixels from the left of the wall.'),
  y: whole(0, MAX_PIXELS).describe('Pixels from the top of the wall.'),
  rotate: rotation.optional().describe('Degrees that it is mounted turned clockwise, as the audience sees it.'),
  flip: flag.optional().describe('Mirrored left to right, before it is turned.'),
  panel: text(4096).optional().describe("This module's own calibration: a bundled panel's name, or a path."),
  universe: whole(1, LAST_SACN_UNIVERSE).optional().describe("Its own universe; 1 is the wall's first."),
  channel: whole(1, 512).optional().describe('Its own first channel.'),
  empty: flag.optional().describe('No module hangs here. The place keeps its size and its channels.'),
  label: text(32, 0).optional().describe('Its name on a desk, by RDM. Default: Module and its address.'),
});

const patch = section({
  mode: choice(MODES).default('rgb').describe("What a pixel's channels mean."),
  layout: choice(LAYOUTS).default('modules').describe('How pixels are laid out in universes.'),
  order: choice(PATCH_ORDERS)
    .default('address')
    .describe('modules: whether channels follow addresses, or positions in rows from the top left.'),
  artnet: firstUniverse(artnetUniverse, 0).describe('The Art-Net number of the first universe, or false for off.'),
  sacn: firstUniverse(whole(1, LAST_SACN_UNIVERSE), 1).describe(
    'The sACN number of the first universe, or false for off.',
  ),
  colourOrder: choice([...COLOUR_ORDERS, ...CMY_ORDERS])
    .default('rgb')
    .describe("The order of a pixel's channels."),
  channel: whole(1, 512).default(1).describe('The first channel in the first universe.'),
  channelsPerUniverse: whole(1, 512)
    .optional()
    .describe('raster: channels used in each universe. Default 510. map: 512 lets a pixel span two.'),
  modulesPerUniverse: whole(1, 512).optional().describe('modules: the most in one universe. Default: as many as fit.'),
  laterChannel: whole(1, 512).optional().describe('modules: the first channel in each later universe. Default 1.'),
  snake: flag.optional().describe('raster: every second row runs right to left.'),
  scale: whole(1, 1024).optional().describe("raster: one of the desk's pixels covers this many across and down."),
  map: text(4096).optional().describe('map: a CSV file with x,y,universe,channel.'),
  master: section({
    universe: whole(1, LAST_SACN_UNIVERSE).describe("Its universe; 1 is the wall's first."),
    channel: whole(1, 512),
  })
    .optional()
    .describe('A channel of the desk that dims the whole wall.'),
  control: section({
    universe: whole(1, LAST_SACN_UNIVERSE).describe("Its universe; 1 is the wall's first."),
    channel: whole(1, 513 - CONTROL_FOOTPRINT, `, since its ${CONTROL_FOOTPRINT} channels must end by 512`),
    label: text(32, 0).optional().describe('Its name on a desk, by RDM. Default: Wall control.'),
  })
    .optional()
    .describe('Eight channels from which a desk plays clips, and dims, tints and mixes them.'),
});

const priority = whole(0, 200);
const IP_ADDRESS = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;
const RANKED = new RegExp(`^(?:artnet|sacn|ddp)$|${IP_ADDRESS.source}`);
const priorities = z.record(z.string().regex(RANKED), priority, {
  error: ({ code }) =>
    code === 'invalid_key'
      ? "its key must be artnet, sacn, ddp or a console's address, such as 10.0.0.5"
      : 'must be a set of protocols or addresses, each with its priority, such as { artnet: 50, 10.0.0.5: 150 }',
});

const timeout = duration(1000, 600_000).optional();

const input = section({
  merge: choice(['htp', 'ltp']).default('htp').describe('How sources of equal priority are combined.'),
  onLoss: choice(['hold', 'blank']).default('hold').describe('What to show when the last source has gone.'),
  interfaces: alsoAs(list(text(64)).max(64), { pattern: /^(.+)$/, read: (names) => names.split(/ *, */) })
    .default([])
    .describe('Names or addresses of the network interfaces to use. Default: all.'),
  ddp: flag.default(false).describe('Also listen for DDP.'),
  ddpOffset: whole(0, 0xffff_ffff).default(0).describe("The byte of DDP, or of a sequence, that is the wall's first."),
  ddpLayout: choice(DDP_LAYOUTS)
    .optional()
    .describe("raster: DDP is a plain RGB picture, whatever the desk's patch. Default: patch."),
  readdress: flag.default(false).describe('Let a console move the Art-Net universes, and address modules by RDM.'),
  priorities: priorities.default({}).describe('The priority of a console, by its address or its protocol.'),
  timeout: z
    .union([
      duration(1000, 600_000, ', or a set of them such as { artnet: 2s }'),
      section({ artnet: timeout, sacn: timeout, ddp: timeout }),
    ])
    .optional()
    .describe('The silence after which a console is lost, for all protocols or for each. Default 2.5s, Art-Net 10s.'),
  sampling: duration(0, 10_000).optional().describe('Gather sources for this long after the start before showing any.'),
  priorityWait: duration(0, 10_000)
    .optional()
    .describe("Wait this long for a new sACN source's per-address priorities. Default 100ms."),
});

const output = section({
  to: text(4096).describe('A target, such as tcp://192.168.1.50:7001.'),
  modules: z
    .union([text(65_536), z.int(), list(z.union([text(64), z.int()]))])
    .optional()
    .describe('The addresses on this output, such as 0-5. Default: all.'),
  firstAddress: whole(0, LAST_ADDRESS).optional().describe('Its modules are numbered on its wire from here.'),
  skip: z
    .union([text(1024), z.int()])
    .optional()
    .describe('With firstAddress: numbers on its wire that have no module, such as 2 or 2-3.'),
});

const idle = section({
  picture: text(4096).optional().describe('A picture or a video. Without one, the idle picture is off.'),
  after: duration(0, DAY_MS).optional().describe('How long the wall waits with no desk. Default 10s.'),
  fade: duration(0, 3_600_000).optional().describe('How long the picture takes to fade in. Default 0s.'),
  fit: choice(FITS).optional().describe('How a picture of another shape is put on the wall. Default stretch.'),
  background: colourText.optional().describe('What shows beside the picture, and through it. Default black.'),
});

export const wallSchema = section({
  ...header,
  name: nameText.optional().describe('The name that consoles and the monitor show.'),
  panel: text(4096).describe("A bundled panel's name, or a path."),
  grid: section({
    columns: whole(1, MAX_MODULES),
    rows: whole(1, MAX_MODULES),
    order: choice(GRID_ORDERS).default('rows').describe('How addresses run from 0 at the top left.'),
  })
    .optional()
    .describe('A full rectangle of upright modules.'),
  modules: list(module)
    .min(1, { error: 'must list at least one module' })
    .optional()
    .describe('Instead of grid: each module and its place.'),
  patch: patch.prefault({}),
  input: input.prefault({}),
  idle: idle.optional().describe('A picture for when no desk drives the wall.'),
  clips: clipsSchema.optional().describe('Pictures, videos and text that can be played, by name.'),
  fps: amount(1, 1000, HERTZ).default(60).describe('Ticks a second.'),
  hold: z
    .union([duration(2000, 65_000, ', or forever'), choice(['forever'])])
    .optional()
    .describe('How long a board keeps driving when the bridge falls silent. Default 10s.'),
  onExit: choice(['blank', 'hold']).default('blank').describe('What the wall shows when the bridge is stopped.'),
  remember: flag.optional().describe('Keep the master and blackout through a restart. Default: only with onExit hold.'),
  temperature: amount(-100, 150, CELSIUS)
    .optional()
    .describe("Degrees Celsius; picks an e-paper panel's waveform table."),
  ...scheduleKeys,
  ...remoteKeys,
  outputs: list(output).max(MAX_MODULES).default([]).describe('Where the stream goes.'),
});

export type WallSettings = z.output<typeof wallSchema>;
