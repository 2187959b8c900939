import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { causeOf, InputError } from '../../../common/errors.js';
import { folded, noSuch } from '../choice.js';
import { readXml, type XmlElement } from '../read-xml.js';
import { uprightInRows, type ImportJob, type PlacedShow } from '../reader.js';
import { Model } from './model.js';
import { readOutputs, type Output } from './outputs.js';
import { readExportNote, withControl, type ExportNote } from './own-export.js';
import { placePixels } from './pixels.js';
import { StartChannels, type StringStarts } from './start-channels.js';
import { wire, type Wiring } from './wiring.js';

const LAYOUT_FILE = 'xlights_rgbeffects.xml';
const NETWORKS_FILE = 'xlights_networks.xml';

/** A show that has been through Windows may have its names in any case. */
function findIn(folder: string, name: string): string | undefined {
  try {
    const names = readdirSync(folder).filter((each) => each.toLowerCase() === name);
    return names.length === 0 ? undefined : join(folder, names.includes(name) ? name : names[0]!);
  } catch (error) {
    throw new InputError(`${folder}: cannot read it: ${causeOf(error)}`);
  }
}

export function layoutFileIn(folder: string): string {
  const file = findIn(folder, LAYOUT_FILE);
  if (file !== undefined) return file;
  throw new InputError(
    `${folder}: this folder has no ${LAYOUT_FILE}. Give an xLights show's folder, or the show's file.`,
  );
}

function chooseModel(root: XmlElement, models: readonly Model[], wanted: string | undefined): Model {
  const isUsable = (model: Model): boolean => model.isMatrix || model.isCustom;
  const usable = models.filter(isUsable);
  const sought = folded(wanted ?? '');
  const chosen =
    wanted === undefined
      ? [usable, models].find(({ length }) => length === 1)?.[0]
      : (models.find(({ name }) => name === wanted) ?? models.find(({ name }) => folded(name) === sought));
  if (chosen && isUsable(chosen)) return chosen;

  const cure = 'A wall is made from a matrix or a custom model. In xLights, any model can be exported as a custom one.';
  if (chosen) throw chosen.error(`is of the kind "${chosen.kind.slice(0, 40)}". ${cure}`);
  if (usable.length === 0) throw root.error(`the show has no matrix or custom model. ${cure}`);
  const names = usable.slice(0, 1000).map(({ name }) => name.slice(0, 200));
  const problem =
    wanted === undefined ? `the show has ${usable.length} matrices and custom models.` : noSuch('model', wanted, names);
  const listed = usable.slice(0, 100).map(({ kind }, index) => `  "${names[index]!}" (${kind})`);
  throw root.error([`${problem} Choose one with --group and its name:`, ...listed].join('\n'));
}

interface ModelContext {
  readonly file: string;
  readonly model: Model;
  readonly outputs: readonly Output[];
  readonly strings: () => StringStarts;
  readonly note?: ExportNote;
}

/** Our own export knows the wall's wire numbers. Its DDP nodes count from the wall's first byte. */
function asExported(found: Wiring, { wires, ddp, ddpOffset }: ExportNote): Wiring {
  return { channels: found.channels, wires, ddp, ddpOffset: ddpOffset + (found.ddp ? found.ddpOffset : 0) };
}

function placeModel({ file, model, outputs, strings, note }: ModelContext, job: ImportJob): [PlacedShow, Wiring] {
  const show = placePixels(model, strings, job);
  const found = wire({ model, show, outputs, warnings: note ? new Set() : job.warnings });
  const wiring = note && !found.isAssumed ? asExported(found, note) : found;
  const { channels, wires, ddp, ddpOffset } = wiring;
  const { colours } = model.nodeType;
  const placed: PlacedShow = {
    ...show,
    name: model.name,
    source: `${model.label} of ${basename(file)}`,
    channels,
    isDirect: note?.isDirect,
    mode: colours === 'grey' ? 'grey' : 'rgb',
    colourOrder: colours === 'grey' ? 'rgb' : colours,
    wires,
    input: ddp || ddpOffset > 0 ? { ...(ddp && { ddp }), ...(ddpOffset > 0 && { ddpOffset }) } : undefined,
    assumptions: uprightInRows('An xLights model'),
    inputs: [],
  };
  return [placed, wiring];
}

/** A model of a show's layout, numbered as the controllers in the file beside it send it. */
export function readLayout(file: string, root: XmlElement, job: ImportJob): PlacedShow {
  const models = (root.first('models')?.all('model') ?? []).map((element) => new Model(element));
  const model = chooseModel(root, models, job.options.group);
  const networksFile = findIn(dirname(file), NETWORKS_FILE);
  const networks = networksFile === undefined ? undefined : readXml(networksFile);
  if (networks && networks.name !== 'Networks') throw networks.error("this is not xLights' list of controllers");
  const outputs = networks ? readOutputs(networks) : [];
  const strings = (): StringStarts => new StartChannels(models, outputs).spanOf(model);
  const [show, { isAssumed, ddpOffset }] = placeModel({ file, model, outputs, strings }, job);
  if (isAssumed) {
    const cause = networks
      ? 'No DDP, E1.31 or Art-Net controller of the show sends all of the model'
      : `There is no ${NETWORKS_FILE} beside ${basename(file)}`;
    job.warnings.add(
      `${cause}, so the wall does not follow the show's universes. It takes DDP and sequences from channel ${ddpOffset + 1}. Put the model on a controller in xLights, and import the show's folder again.`,
    );
  }
  return { ...show, inputs: networksFile === undefined ? [] : [networksFile] };
}

/** The user named the file of controllers, so the layout beside it is read. */
export function readNetworks(file: string, _: XmlElement, job: ImportJob): PlacedShow {
  const layoutFile = layoutFileIn(dirname(file));
  const show = readLayout(layoutFile, readXml(layoutFile), job);
  return { ...show, inputs: [layoutFile, ...show.inputs] };
}

/** An .xmodel, which stands outside any show. */
export function readModelFile(file: string, root: XmlElement, job: ImportJob): PlacedShow {
  const models = (root.name === 'models' ? root.all('model') : [root]).map((element) => new Model(element));
  const model = chooseModel(root, models, job.options.group);
  const note = readExportNote(model);
  const strings = (): StringStarts => new StartChannels([], []).spanOf(model, note?.start ?? 0);
  const [show, { isAssumed }] = placeModel({ file, model, outputs: note?.outputs ?? [], strings, note }, job);
  if (!isAssumed) return withControl(show, note, job.warnings);
  const assumption =
    "A model file holds no controller, so the wall has default universes, and takes DDP from its first channel. To keep a show's numbers, import the show's folder.";
  return { ...show, assumptions: [...show.assumptions, assumption] };
}
