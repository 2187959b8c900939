import { counted } from '../../../common/text.js';
import type { Panel } from '../../../model/panel.js';
import { MAX_MODULES, MAX_PIXELS } from '../../../model/wall.js';
import { fixtureMode, type FixtureMode } from '../../fixture-type.js';
import { ownFixture, ownMode, rolesOfMode } from '../own-fixtures.js';
import { describePixel, pixelOfHead, type HeadPixel } from '../pixel.js';
import { snap, touchingPitch } from './grid.js';
import { refuseDepth, refuseMixedFormats, type PatchedFixture, type PixelWalk, type ScenePixels } from './pixels.js';
import { dot, unit, type Pose } from './space.js';
import { seen, viewOfPlaces, type Point, type View } from './view.js';

/** A stand-in's mode: the one that its name gives, or the one that its channels leave room for. */
function standInMode({ modeName, description }: PatchedFixture, spacing: number, panel: Panel): FixtureMode {
  const pixels = panel.width * panel.height;
  const isGrey =
    spacing < 3 * pixels && spacing >= pixels && (panel.layers.length === 1 || description?.footprint === pixels);
  const mode = description?.footprint === 6 * pixels ? 'rgb16' : isGrey ? 'grey' : 'rgb';
  return ownMode(modeName, panel) ?? fixtureMode({ panel, patch: { mode, colourOrder: 'rgb' } });
}

const UPRIGHT = { along: [1, 0], under: [0, 1] } as const;

/** The steps on the wall to a fixture's next column and next row. One that does not face the audience is upright. */
function stepsOf({ x, z }: Pose, view: View): { along: Point; under: Point } {
  const [across, down] = seen(view, x);
  if (dot(unit(z), view.away) < 0.9 || (across === 0 && down === 0)) return UPRIGHT;
  const along: Point = Math.abs(across) > Math.abs(down) ? [Math.sign(across), 0] : [0, Math.sign(down)];
  return { along, under: [-along[1], along[0]] };
}

/** Each fixture as a block of pixels around its place: one of our own as its name says, and any other as a module. */
export function standInPixels(fixtures: readonly PatchedFixture[], panel: Panel): ScenePixels {
  const first = fixtures[0]!;
  const origins = fixtures.map(({ pose }) => pose.origin);
  const addresses = Int32Array.from(fixtures, ({ address }) => address).sort();
  const spacing = addresses.reduce(
    (least, address, at) => Math.min(least, address - (addresses[at - 1] ?? -Infinity)),
    Infinity,
  );
  const view = viewOfPlaces(origins, unit(first.pose.z));
  refuseDepth(fixtures, origins, view);

  const kinds = new Map<string, { columns: number; rows: number; format: HeadPixel; isNamed: boolean }>();
  const blocks = fixtures.map((fixture) => {
    const key = `${fixture.type}\n${fixture.modeName}`;
    if (!kinds.has(key)) {
      const own = fixture.isOwn ? ownFixture(fixture.model, fixture.modeName, panel) : undefined;
      const roles = rolesOfMode(own?.mode ?? standInMode(fixture, spacing, panel));
      const format = pixelOfHead(new Map(roles.entries())) as HeadPixel;
      kinds.set(key, { columns: own?.columns ?? panel.width, rows: own?.rows ?? panel.height, format, isNamed: !!own });
    }
    const kind = kinds.get(key)!;
    // Only in our own fixtures is it known which way the pixels run.
    const { along, under } = kind.isNamed ? stepsOf(fixture.pose, view) : UPRIGHT;
    const half = (axis: 0 | 1): number => (along[axis] * (kind.columns - 1) + under[axis] * (kind.rows - 1)) / 2;
    return { ...kind, along, under, half: [half(0), half(1)] as const };
  });
  refuseMixedFormats(fixtures, (index) => [blocks[index]!.format]);
  const areNamed = blocks.every(({ isNamed }) => isNamed);
  if (!areNamed && (fixtures.length > MAX_MODULES || fixtures.length * panel.width * panel.height > MAX_PIXELS))
    throw first.element.error(
      `the fixtures are more than the limit of ${counted(MAX_MODULES, 'module')} or ${counted(MAX_PIXELS, 'pixel')}`,
    );

  const centres = origins.map((origin) => seen(view, origin));
  const touching = touchingPitch(centres, panel);
  const areModules = blocks.every(({ columns, rows }) => columns === panel.width && rows === panel.height);
  // Our own export is to scale, gaps and all. Other scenes may be drawn for any size of module.
  const isToScale = touching === 0 || touching === Infinity || (areNamed && (!areModules || touching >= panel.pitch));
  const pitch = isToScale ? panel.pitch : touching;
  const corners = centres.map(([x, y], index): Point => {
    const [across, down] = blocks[index]!.half;
    return [x - Math.abs(across) * pitch, y - Math.abs(down) * pitch];
  });
  const cells = snap(corners, pitch);
  const walk: PixelWalk = (visit) => {
    for (const [index, { columns, rows, along, under, half, format }] of blocks.entries()) {
      const [left, top] = [0, 1].map((axis) => cells[index]![axis]! + Math.abs(half[axis]!) - half[axis]!);
      for (let pixel = 0; pixel < columns * rows; pixel++) {
        const [column, row] = [pixel % columns, Math.floor(pixel / columns)];
        const [x, y] = [left! + column * along[0] + row * under[0], top! + column * along[1] + row * under[1]];
        visit(index, x, y, fixtures[index]!.address + pixel * format.length);
      }
    }
  };
  const { format } = blocks[0]!;
  const assumption = `The scene does not describe the fixtures' pixels, so each is taken for one ${panel.width}x${panel.height} module of --panel, in ${describePixel(format)}, row by row from its top left.`;
  const resized = `The nearest fixtures are ${Math.round(pitch * panel.width)} mm apart, and the panel is ${Math.round(panel.pitch * panel.width)} mm wide. They are taken to touch.`;
  const isResized = Math.abs(pitch - panel.pitch) * panel.width > panel.pitch;
  return { walk, format, assumptions: areNamed ? [] : [assumption], warnings: isResized ? [resized] : [] };
}
