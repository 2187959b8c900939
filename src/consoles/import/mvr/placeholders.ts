import { kindOf } from './scene.js';
import { getOrAdd } from '../../../common/maps.js';
import type { Panel } from '../../../model/panel.js';
import { describePixel } from '../pixel.js';
import { blockOf, type Block } from './blocks.js';
import { lineNumbers, touchingPitch } from './grid.js';
import { channelsOf, refuseMixedFormats, refuseTooMany, type PatchedFixture, type ScenePixels } from './pixels.js';
import { dot, unit, type Pose } from './space.js';
import { facingOf, refuseDepth, seen, unrolled, viewOfPlaces, type Point, type View } from './view.js';

const UPRIGHT = { along: [1, 0], under: [0, 1] } as const;

/** The steps on the wall to a fixture's next column and next row. One that does not face the audience is upright. */
function stepsOf({ x, z }: Pose, view: View): { along: Point; under: Point } {
  const [across, down] = seen(view, x);
  if (dot(unit(z), view.away) < 0.9 || (across === 0 && down === 0)) return UPRIGHT;
  const along: Point = Math.abs(across) > Math.abs(down) ? [Math.sign(across), 0] : [0, Math.sign(down)];
  return { along, under: [-along[1], along[0]] };
}

function blocksOf(fixtures: readonly PatchedFixture[], panel: Panel): Block[] {
  const addresses = Int32Array.from(fixtures, ({ address }) => address).sort();
  const spacing = addresses.reduce(
    (least, address, at) => Math.min(least, address - (addresses[at - 1] ?? -Infinity)),
    Infinity,
  );
  const kinds = new Map<string, Block>();
  return fixtures.map((fixture) => getOrAdd(kinds, kindOf(fixture), () => blockOf(fixture, spacing, panel)));
}

/** For fixtures whose GDTF places no pixels: each is taken for a block of pixels, centred on the fixture's place. */
export function placeholderPixels(fixtures: readonly PatchedFixture[], panel: Panel): ScenePixels {
  const blocks = blocksOf(fixtures, panel);
  refuseMixedFormats(fixtures, (index) => [blocks[index]!.format]);
  refuseTooMany(
    fixtures,
    blocks.reduce((sum, { pixels }) => sum + pixels.length, 0),
    panel,
  );
  const origins = fixtures.map(({ pose }) => pose.origin);
  const view = viewOfPlaces(origins, facingOf(fixtures));
  refuseDepth(fixtures, origins, view);
  const [across, down, depths] = [view.right, view.down, view.away].map((axis) =>
    Float64Array.from(origins, (origin) => dot(origin, axis)),
  );
  const centres = Array.from(unrolled(across!, depths!), (x, index): Point => [x, down![index]!]);

  const areNamed = blocks.every(({ isNamed }) => isNamed);
  const areModules = blocks.every(({ columns, rows }) => columns === panel.width && rows === panel.height);
  const touching = touchingPitch(centres, panel);
  // Our own export is to scale, gaps and all. Other scenes may be drawn for any size of module.
  const isToScale = touching === 0 || touching === Infinity || (areNamed && (!areModules || touching >= panel.pitch));
  const pitch = isToScale ? panel.pitch : touching;

  // Only in our own fixtures is it known which way the pixels run.
  const steps = fixtures.map(({ pose }, index) => (blocks[index]!.isNamed ? stepsOf(pose, view) : UPRIGHT));
  const [lefts, tops] = ([0, 1] as const).map((axis) => {
    const halves = Float64Array.from(blocks, ({ columns, rows }, index) => {
      const { along, under } = steps[index]!;
      return (along[axis] * (columns - 1) + under[axis] * (rows - 1)) / 2;
    });
    const edges = lineNumbers(
      halves.map((half, index) => centres[index]![axis] - Math.abs(half) * pitch),
      pitch,
    );
    return edges.map((edge, index) => edge + Math.abs(halves[index]!) - halves[index]!);
  });
  const walk: ScenePixels['walk'] = (visit) => {
    for (const [index, { columns, pixels }] of blocks.entries()) {
      const { along, under } = steps[index]!;
      for (const [pixel, channel] of channelsOf(fixtures[index]!, pixels).entries()) {
        const [column, row] = [pixel % columns, Math.floor(pixel / columns)];
        visit(
          index,
          lefts![index]! + column * along[0] + row * under[0],
          tops![index]! + column * along[1] + row * under[1],
          channel,
        );
      }
    }
  };

  const { format } = blocks[0]!;
  const assumption = `The scene does not place the fixtures' pixels on the wall, so each fixture is taken for one ${panel.width}x${panel.height} module of --panel: ${describePixel(format)}, row by row from its top left.`;
  const resized = `The nearest fixtures are ${Math.round(pitch * panel.width)} mm apart, and the panel is ${Math.round(panel.pitch * panel.width)} mm wide. They are taken to touch.`;
  const isResized = Math.abs(pitch - panel.pitch) * panel.width > panel.pitch;
  const warnings = [...(isResized ? [resized] : []), ...blocks.flatMap(({ warning }) => warning ?? [])];
  return { walk, format, assumptions: areNamed ? [] : [assumption], warnings };
}
