import type { Panel } from '../../../model/panel.js';
import { COLOUR_ORDERS } from '../../../model/wall.js';
import { fixtureMode, type FixtureMode } from '../../fixture-type.js';
import { ownFixture, ownMode, rolesOfMode } from '../own-fixtures.js';
import { pixelOfHead, type HeadPixel } from '../pixel.js';
import type { DescribedPixel } from './gdtf.js';
import type { PatchedFixture } from './pixels.js';

/** A fixture as rows of pixels, where the scene does not place them one by one. */
export interface Block {
  readonly columns: number;
  readonly rows: number;
  readonly format: HeadPixel;
  /** Row by row from the top left. */
  readonly pixels: readonly Pick<DescribedPixel, 'breakIndex' | 'offset'>[];
  /** True for one of our own, whose name gives its size. */
  readonly isNamed: boolean;
  readonly warning?: string;
}

const formatOf = (mode: FixtureMode): HeadPixel => pixelOfHead(new Map(rolesOfMode(mode).entries())) as HeadPixel;

const consecutivePixels = (count: number, step: number, { breakIndex = 0, offset = 0 } = {}): Block['pixels'] =>
  Array.from({ length: count }, (_, pixel) => ({ breakIndex, offset: offset + pixel * step }));

/** Guesses a placeholder's pixel format from its mode's name, or else from `spacing`, the least gap between addresses. */
function guessFormat(
  { modeName, description }: PatchedFixture,
  spacing: number,
  panel: Panel,
): [HeadPixel, step: number] {
  const pixels = panel.width * panel.height;
  const channels = pixels > 1 ? (description?.footprint ?? 0) / pixels : 0;
  const exact = ownMode(modeName, panel);
  if (exact) return [formatOf(exact), exact.channelsPerPixel];
  const [, letters = '', white] = /(?<![a-z])([rgb]{3}|cmy)(w)?(?![a-z])/.exec(modeName.toLowerCase()) ?? [];
  const isTight = spacing >= pixels && spacing < 3 * pixels;
  const isGrey =
    letters === '' && (/mono|gr[ae]y/i.test(modeName) || (isTight && (panel.layers.length === 1 || channels === 1)));
  const depth = /16.?bit/i.test(modeName) || channels === 6 ? '16' : '';
  const mode = isGrey ? 'grey' : (`${letters === 'cmy' ? 'cmy' : 'rgb'}${depth}` as const);
  const colourOrder = COLOUR_ORDERS.find((order) => order === letters) ?? 'rgb';
  const format = formatOf(fixtureMode({ panel, patch: { mode, colourOrder } }));
  const hasWhite = !isGrey && (white !== undefined || channels === 4);
  return [{ ...format, hasOthers: hasWhite }, hasWhite ? (format.length * 4) / 3 : format.length];
}

/** Sorts pixels into rows. A GDTF does not say which side is the top, so it is taken to be that of the first channel. */
function inRows(pixels: readonly DescribedPixel[]): DescribedPixel[] {
  const inOrder = pixels.toSorted((a, b) => a.breakIndex - b.breakIndex || a.offset - b.offset);
  const apart = (a: DescribedPixel, b: DescribedPixel, axis: number): number =>
    Math.round((a.place[axis]! - b.place[axis]!) * 100);
  const downwards = apart(inOrder.at(-1)!, inOrder[0]!, 1) < 0 ? -1 : 1;
  return inOrder.sort((a, b) => downwards * apart(a, b, 1) || apart(b, a, 2) || apart(a, b, 0));
}

/** A fixture that we exported has its shape in its name. Any other is taken for one module of the panel. */
export function blockOf(fixture: PatchedFixture, spacing: number, panel: Panel): Block {
  const own = fixture.isOwn ? ownFixture(fixture.model, fixture.modeName, panel) : undefined;
  if (own) {
    const { columns, rows, mode } = own;
    return {
      columns,
      rows,
      format: formatOf(mode),
      pixels: consecutivePixels(columns * rows, mode.channelsPerPixel),
      isNamed: true,
    };
  }
  const module = { columns: panel.width, rows: panel.height, isNamed: false };
  const count = panel.width * panel.height;
  const { pixels = [], footprint = 0 } = fixture.description ?? {};
  const [first] = pixels;
  if (first && pixels.length === count) return { ...module, format: first, pixels: inRows(pixels) };
  if (first) return { ...module, format: first, pixels: consecutivePixels(count, first.length, first) };
  const [format, step] = guessFormat(fixture, spacing, panel);
  const warning = `The fixture type "${fixture.model.slice(0, 100)}" has ${footprint} channels, but its pixels are taken to have ${count * step}, from its address. Check --panel, and the patch in the profile.`;
  // Vectorworks writes one dummy channel, whatever the fixture is.
  return {
    ...module,
    format,
    pixels: consecutivePixels(count, step),
    ...(footprint > 1 && footprint !== count * step && { warning }),
  };
}
