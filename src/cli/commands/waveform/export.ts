import { mkdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { causeOf, InputError, RunError } from '../../../common/errors.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../../files/write.js';
import { WAVEFORM_WRITERS, waveformRanges, type WaveformFormat } from '../../../firmware/waveform-files.js';
import { loadPanelProfile } from '../../../profile/panel.js';
import { print, say } from '../../print.js';

const stemOf = (path: string): string => basename(path, extname(path));

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new RunError(`Cannot make the folder ${folder}: ${causeOf(error)}`, { cause: error });
  }
}

/** `out` is the main file if it has the format's ending, and otherwise a folder. */
export function exportWaveform(
  name: string,
  format: WaveformFormat,
  { out = format === 'epdiy' ? STANDARD_OUTPUT : '.', temperature }: { out?: string; temperature?: number },
): void {
  const { panel, files: inputs } = loadPanelProfile(name, temperature);
  const writer = WAVEFORM_WRITERS[format];
  const isFile = out === STANDARD_OUTPUT || extname(out).toLowerCase() === writer.ending;
  const folder = isFile ? dirname(out) : out;
  const made = writer.files(waveformRanges(name, temperature), stemOf(isFile ? out : name));
  if (out === STANDARD_OUTPUT && made.length > 1)
    throw new InputError(`An ${writer.ending} waveform is several files, so --out must name a file or a folder.`);
  const files = made.map((file, index) => ({
    path: isFile && index === 0 ? out : join(folder, file.name),
    data: file.text,
  }));
  makeFolder(folder);
  writeWholeFiles(files, inputs);
  if (out !== STANDARD_OUTPUT) print(files.map(({ path }) => `Wrote ${path}`).join('\n'));
  say(
    `The file holds no timing or voltage: set the controller to ${panel.rate} frames a second and ${panel.volts.drive} V. ` +
      'It does not keep to dcBudget. A wrong waveform can damage a panel.',
  );
}
