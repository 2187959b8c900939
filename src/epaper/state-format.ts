import { uptime } from 'node:os';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import { Charge } from './charge.js';
import { EpaperHistory } from './history.js';

const FORMAT = 'ewd-bridge e-paper state';
const VERSION = 1;
const MAX_COPIES = 100_000;
/** Linux counts its uptime in hundredths of a second, and other systems may count whole ones. */
const UPTIME_STEP_MS = process.platform === 'linux' ? 10 : 1000;

const count = z.int().nonnegative();
const entrySchema = z.object({
  address: count,
  width: count,
  height: count,
  isRecording: z.boolean(),
  copy: count.max(MAX_COPIES),
  /** Its destination, and its address there. */
  place: z.string(),
  wire: count.optional(),
  revision: count,
  /** The rest lasted `restMs` more at `savedAt`, which is in milliseconds since 1970. */
  savedAt: z.number(),
  restMs: z.number().nonnegative(),
  isWiped: z.boolean(),
  shownAs: z.string(),
  /** In base64: a byte for each pixel, and volt-seconds as little-endian doubles. `least` is left out if it is `most`. */
  shown: z.string(),
  most: z.string(),
  least: z.string().optional(),
  isUnknown: z.literal(true).optional(),
});
type Entry = z.infer<typeof entrySchema>;
/** `uptimeMs` is the computer's at `savedAt`. It lies outside the CRC, so that a release which lacks it can read the file. */
const lineSchema = z.object({ crc32: count, module: entrySchema, uptimeMs: count.optional() });
const fileSchema = z.object({ isLost: z.boolean().default(false), modules: z.array(lineSchema) });

export interface State {
  /** An earlier file was lost, so a module that this one lacks is not new. */
  readonly isLost: boolean;
  readonly histories: EpaperHistory[];
}

const KEYS = Object.keys(entrySchema.shape);
const entryText = (entry: Entry): string => JSON.stringify(entry, KEYS);
const base64 = ({ buffer, byteOffset, byteLength }: Uint8Array | Float64Array): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');

/** One module's line of the file. A step that is in flight is written as one in doubt. */
export function encodeHistory(history: EpaperHistory): Buffer {
  const { tile, copy, destination, boardAddress, revision, shownAs, inFlight, possibleCharge: charge } = history;
  const [least, most] = [base64(charge.least), base64(charge.most)];
  const text = entryText({
    ...tile,
    ...{
      copy,
      place: destination,
      wire: boardAddress,
      revision,
      shownAs,
      most,
      least: least === most ? undefined : least,
    },
    savedAt: Date.now(),
    restMs: Math.max(0, Math.ceil(history.restEndsMs - performance.now())),
    isWiped: history.isWiped || (inFlight?.wasWiped ?? false),
    shown: base64(history.shown),
    isUnknown: history.isUnknown || undefined,
  });
  return Buffer.from(`\n{"crc32":${crc32(text)},"module":${text},"uptimeMs":${Math.round(uptime() * 1000)}}`);
}

const COMMA = Buffer.from(',');

export function encodeState(wall: string, isLost: boolean, lines: readonly Buffer[]): Buffer[] {
  const head = `${JSON.stringify({ format: FORMAT, version: VERSION, wall, isLost: isLost || undefined }).slice(0, -1)},"modules":[`;
  return [Buffer.from(head), ...lines.flatMap((line, at) => (at === 0 ? line : [COMMA, line])), Buffer.from('\n]}\n')];
}

/** The least time that has passed since a save. The clock can be set, but the uptime only runs, or starts again from 0. */
function elapsedMs(savedAt: number, savedUptimeMs: number | undefined): number {
  if (savedUptimeMs === undefined) return 0;
  const uptimeMs = Math.round(uptime() * 1000);
  const runMs = uptimeMs >= savedUptimeMs ? uptimeMs - savedUptimeMs : uptimeMs;
  // The file may be from another computer, whose uptime says nothing here.
  return Math.max(0, Math.min(runMs - UPTIME_STEP_MS, Date.now() - savedAt));
}

function decodeHistory({ module: entry, uptimeMs }: z.infer<typeof lineSchema>): EpaperHistory {
  const { address, width, height, isRecording, restMs } = entry;
  const bytesOf = (text: string, size: number): Uint8Array<ArrayBuffer> => {
    const bytes = new Uint8Array(Buffer.from(text, 'base64'));
    if (bytes.length !== width * height * size) throw new Error(`module ${address} has the wrong size`);
    return bytes;
  };
  const doubles = (text: string): Float64Array => new Float64Array(bytesOf(text, 8).buffer);
  const [shown, charge] = [
    bytesOf(entry.shown, 1),
    new Charge(doubles(entry.least ?? entry.most), doubles(entry.most)),
  ];
  const restEndsMs = performance.now() + restMs - elapsedMs(entry.savedAt, uptimeMs);
  const { place: destination, wire: boardAddress, revision, isWiped, shownAs } = entry;
  const history = new EpaperHistory({ address, width, height, isRecording }, entry.copy);
  history.isUnknown = entry.isUnknown ?? false;
  return Object.assign(history, { destination, boardAddress, revision, isWiped, shownAs, shown, charge, restEndsMs });
}

/** Throws an error that says what is wrong with the text. */
export function decodeState(text: string): State {
  let json: { format?: unknown; version?: unknown } | null;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, '')) as typeof json;
  } catch {
    throw new Error('it is damaged');
  }
  if (json?.format === FORMAT && typeof json.version === 'number' && json.version > VERSION)
    throw new Error(`it has version ${json.version}, from a later ewd-bridge`);
  const file = json?.format === FORMAT && json.version === VERSION && fileSchema.safeParse(json).data;
  if (!file || file.modules.some((each) => crc32(entryText(each.module)) !== each.crc32))
    throw new Error('it is damaged');
  return { isLost: file.isLost, histories: file.modules.map(decodeHistory) };
}
