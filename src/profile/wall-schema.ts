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
  address: whole(0, LAST_ADDRESS).describe("The module's number in the wall, from 0 to 65,535."),
  x: whole(0, MAX_PIXELS).describe("Pixels from the wall's left edge. Gaps are allowed."),
  y: whole(0, MAX_PIXELS).describe('Pixels from its top edge.'),
  rotate: rotation.optional().describe('It hangs turned clockwise by 90, 180 or 270 degrees, as the audience sees it.'),
  flip: flag.optional().describe('It is mirrored left to right, before it is turned.'),
  panel: text(4096).optional().describe("Its own calibration, with the scheme, size and layers of the wall's panel."),
  universe: whole(1, LAST_SACN_UNIVERSE).optional().describe('Its own universe, in the `modules` or `stream` layout.'),
  channel: whole(1, 512)
    .optional()
    .describe('Its own first channel. In `modules`, a module without one follows the one before.'),
  empty: flag
    .optional()
    .describe('No module hangs here for now. The place keeps its channels and its number, but is sent nothing.'),
  label: text(32, 0).optional().describe('Its name by RDM, of which a desk gets 32 bytes.'),
});

const patch = section({
  mode: choice(MODES)
    .default('rgb')
    .describe("What a pixel's channels mean: `rgb`, `cmy`, `rgb16`, `cmy16`, `grey` or `direct`."),
  layout: choice(LAYOUTS)
    .default('modules')
    .describe('How pixels fill universes: `modules`, `raster`, `stream`, `map` or `none`.'),
  order: choice(PATCH_ORDERS)
    .default('address')
    .describe('Modules get channels by `address`, or by `position` in rows, so that new cabling moves none.'),
  artnet: firstUniverse(artnetUniverse, 0).describe("The Art-Net number of the wall's first universe, or `false`."),
  sacn: firstUniverse(whole(1, LAST_SACN_UNIVERSE), 1).describe('Its sACN number, or `false`.'),
  colourOrder: choice([...COLOUR_ORDERS, ...CMY_ORDERS])
    .default('rgb')
    .describe("The order of a pixel's channels, such as `grb`, or `mcy` in a `cmy` mode."),
  channel: whole(1, 512).default(1).describe('The first channel in the first universe.'),
  channelsPerUniverse: whole(1, 512)
    .optional()
    .describe(
      'The channels that `raster` uses in each universe, 510 by default. With 512, a pixel of `raster` or `map` may span two.',
    ),
  modulesPerUniverse: whole(1, 512).optional().describe('The most modules in one universe; by default as many as fit.'),
  laterChannel: whole(1, 512)
    .optional()
    .describe('In `modules`, the first channel in each later universe; 1 by default.'),
  snake: flag.optional().describe('In `raster`, every second row runs backwards.'),
  scale: whole(1, 1024).optional().describe("In `raster`, one of the desk's pixels covers this many, across and down."),
  map: text(4096)
    .optional()
    .describe('A CSV file with `x,y,universe,channel` for every pixel. `x` and `y` count from 0.'),
  master: section({
    universe: whole(1, LAST_SACN_UNIVERSE).describe("Its universe; 1 is the wall's first."),
    channel: whole(1, 512),
  })
    .optional()
    .describe("The `universe` and `channel` of the desk's master."),
  control: section({
    universe: whole(1, LAST_SACN_UNIVERSE).describe("Its universe; 1 is the wall's first."),
    channel: whole(1, 513 - CONTROL_FOOTPRINT, `, since its ${CONTROL_FOOTPRINT} channels must end by 512`),
    label: text(32, 0).optional().describe('Its name on a desk, by RDM. Default: Wall control.'),
  })
    .optional()
    .describe('The first `universe` and `channel` of the control fixture, and its RDM `label`.'),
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
  merge: choice(['htp', 'ltp'])
    .default('htp')
    .describe(
      "Between equal priorities, `htp` shows each channel's higher value, and `ltp` the desk that last changed each universe.",
    ),
  onLoss: choice(['hold', 'blank'])
    .default('hold')
    .describe(
      'When the last desk has gone, `hold` keeps its look and `blank` darkens the wall. E-paper keeps its picture.',
    ),
  interfaces: alsoAs(list(text(64)).max(64), { pattern: /^(.+)$/, read: (names) => names.split(/ *, */) })
    .default([])
    .describe(
      'The names or IP addresses of the interfaces to hear; all by default. Add `127.0.0.1` for a desk on this computer.',
    ),
  ddp: flag.default(false).describe('Listens for DDP too.'),
  ddpOffset: whole(0, 0xffff_ffff)
    .default(0)
    .describe('The byte of DDP, or of a sequence, at which the wall starts: its start channel less 1.'),
  ddpLayout: choice(DDP_LAYOUTS)
    .optional()
    .describe('DDP follows the `patch` by default. With `raster` it is a plain RGB picture, gaps included.'),
  readdress: flag
    .default(false)
    .describe('Lets anyone on the network move universes by ArtAddress, and modules by RDM.'),
  priorities: priorities
    .default({})
    .describe(
      "Priorities from 0 to 200, by IP address or else protocol: `{ artnet: 50, 10.0.0.5: 150 }`. They replace sACN's, except those for single channels.",
    ),
  timeout: z
    .union([
      duration(1000, 600_000, ', or a set of them such as { artnet: 2s }'),
      section({ artnet: timeout, sacn: timeout, ddp: timeout }),
    ])
    .optional()
    .describe(
      'The silence after which a desk is lost: one time, or one each for `artnet`, `sacn` and `ddp`. The default is 2.5 s, and 10 s for Art-Net, which may repeat a still look only every 4 s.',
    ),
  sampling: duration(0, 10_000).optional().describe('The wait after the start, so that a backup is not shown first.'),
  priorityWait: duration(0, 10_000)
    .optional()
    .describe(
      "The wait for a new sACN desk's channel priorities. The default is 100 ms, and only while another desk is shown.",
    ),
});

const output = section({
  to: text(4096).describe('The target, such as `tcp://10.0.0.21:7000`.'),
  modules: z
    .union([text(65_536), z.int(), list(z.union([text(64), z.int()]))])
    .optional()
    .describe('The addresses that it carries, such as `0-3,8`; all by default.'),
  firstAddress: whole(0, LAST_ADDRESS)
    .optional()
    .describe(
      'The board counts these modules from this number, in address order, so that every board can count from 0.',
    ),
  skip: z
    .union([text(1024), z.int()])
    .optional()
    .describe('Numbers that this count passes over.'),
});

const idle = section({
  picture: text(4096).optional().describe('Any file that can be played. Without one, the idle picture is off.'),
  after: duration(0, DAY_MS)
    .optional()
    .describe('The wait from the start, or from when the last desk is lost; 10 s by default.'),
  fade: duration(0, 3_600_000).optional().describe('The time that it takes to fade in.'),
  fit: choice(FITS).optional().describe('As for a clip.'),
  background: colourText.optional().describe('As for a clip.'),
});

export const wallSchema = section({
  ...header,
  name: nameText.optional().describe("What desks and the monitor show; by default the file's name."),
  panel: text(4096).describe("A bundled panel's name, or a path."),
  grid: section({
    columns: whole(1, MAX_MODULES),
    rows: whole(1, MAX_MODULES),
    order: choice(GRID_ORDERS).default('rows').describe('How addresses run from 0 at the top left.'),
  })
    .optional()
    .describe(
      'Upright modules in `columns` and `rows`. Addresses run from 0 at the top left, in the `order` `rows`, `rows-snake`, `columns` or `columns-snake`.',
    ),
  modules: list(module)
    .min(1, { error: 'must list at least one module' })
    .optional()
    .describe('Each module and its place, instead of `grid`.'),
  patch: patch.prefault({}).describe('Which channels drive which pixels.'),
  input: input.prefault({}).describe('How desks are heard and combined.'),
  idle: idle.optional().describe('A picture for when no desk drives the wall.'),
  clips: clipsSchema.optional().describe('What can be played by name.'),
  fps: amount(1, 1000, HERTZ).default(60).describe('Ticks a second, from 1 to 1,000.'),
  hold: z
    .union([duration(2000, 65_000, ', or forever'), choice(['forever'])])
    .optional()
    .describe(
      'How long boards keep their picture when the bridge falls silent: 2 to 65 s, or `forever`. The default is 10 s.',
    ),
  onExit: choice(['blank', 'hold'])
    .default('blank')
    .describe('When the bridge stops, `blank` darkens the wall and `hold` leaves it. E-paper keeps its picture.'),
  remember: flag
    .optional()
    .describe(
      'The master, the blackout and the chosen clip outlast a restart. This is the default with `onExit: hold`.',
    ),
  temperature: amount(-100, 150, CELSIUS)
    .optional()
    .describe("Degrees Celsius, which pick an `epd-grey` panel's table; 25 by default."),
  ...scheduleKeys,
  ...remoteKeys,
  outputs: list(output).max(MAX_MODULES).default([]).describe('Where the stream goes.'),
});

export type WallSettings = z.output<typeof wallSchema>;
