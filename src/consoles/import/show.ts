import { statSync, type Stats } from 'node:fs';
import { kindOf, unusableFile } from '../../files/kind.js';
import { readChunks, readInputFile } from '../../files/read.js';
import { Zip } from '../../files/zip.js';
import { loadPanelProfile } from '../../profile/panel.js';
import { readLooseScene, readMvr } from './mvr/read.js';
import { panelReference, writeProfile, type WrittenProfile } from './profile.js';
import { MAX_XML_BYTES, readXml, type XmlElement } from './read-xml.js';
import type { ImportJob, ImportOptions, PlacedShow } from './reader.js';
import { readWorkspace } from './workspace.js';
import { layoutFileIn, readLayout, readModelFile, readNetworks } from './xlights/read.js';

export const DEFAULT_PANEL = 'ewd-cmy';
const WANTED = 'a QLC+ workspace, an xLights layout or model, or an MVR scene';

export interface WallImport extends WrittenProfile {
  /** Every file that was read. */
  readonly inputs: string[];
  /** What the show does not say, and was assumed. */
  readonly assumption: string;
  readonly warnings: string[];
}

/** By the name of the file's root element. */
const XML_READERS = new Map<string, (file: string, root: XmlElement, job: ImportJob) => PlacedShow>([
  ['Workspace', readWorkspace],
  ['xrgb', readLayout],
  ['Networks', readNetworks],
  ['models', readModelFile],
  ['GeneralSceneDescription', readLooseScene],
]);

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    // The caller goes on to read the file, which reports the cause.
    return undefined;
  }
}

const isZip = (bytes: Buffer): boolean => ['504b0304', '504b0506', '504b0708'].includes(bytes.toString('hex', 0, 4));

/** Picks the reader by the file's content, never by its name. */
function readShow(file: string, job: ImportJob): PlacedShow {
  // A zip on a disk is read piece by piece, whatever its size. A pipe can be read only once.
  const [head] = statsOf(file)?.isFile() ? readChunks(file) : [];
  if (head && isZip(head)) return readMvr(new Zip(file), job);
  const bytes = readInputFile(file, MAX_XML_BYTES);
  if (isZip(bytes)) return readMvr(new Zip(file, bytes), job);
  const kind = kindOf(bytes);
  if (kind.name !== undefined && !kind.isText && bytes.length > 0) throw unusableFile(file, kind, WANTED);
  const root = readXml(file, bytes);
  const read = XML_READERS.get(root.name) ?? (root.name.endsWith('model') ? readModelFile : undefined);
  if (read) return read(file, root, job);
  if (root.name === 'FixtureDefinition')
    throw root.error('this is a fixture definition, not a workspace. Give the .qxw file that QLC+ saves.');
  if (root.name === 'xsequence')
    throw root.error("this is an xLights sequence, which holds no layout. Give the show's folder.");
  throw root.error(`this is not ${WANTED}.`);
}

/** A wall profile that matches the pixels of another program's show, channel for channel. */
export function importShow(path: string, options: ImportOptions): WallImport {
  const file = statsOf(path)?.isDirectory() ? layoutFileIn(path) : path;
  const { out, panel: panelName = DEFAULT_PANEL } = options;
  const { panel, files: panelFiles } = loadPanelProfile(panelName);
  const job = { options, panel, warnings: new Set<string>() };
  const show = readShow(file, job);
  if (show.modules.some(({ rotate }) => rotate === 90))
    job.warnings.add(
      'Some fixtures lie on their side, and are given rotate: 90. Change it to 270 where they are turned the other way.',
    );
  return {
    ...writeProfile(show, job, panelReference(panelName, panelFiles[0]!, out)),
    inputs: [file, ...show.inputs, ...panelFiles],
    assumption: show.assumptions.join(' '),
    warnings: [...job.warnings],
  };
}
