import { statSync } from 'node:fs';
import type { Reading } from '../../calibration/reading.js';
import { MAX_READINGS_BYTES, parseReadings, READINGS_VERSION } from '../../calibration/readings.js';
import { STACK } from '../../calibration/sheet/headings.js';
import type { Levels } from '../../calibration/stack/patches.js';
import { InputError } from '../../common/errors.js';
import { readInputFile } from '../../files/read.js';
import { decodeText } from '../../files/text.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import type { Panel } from '../../model/panel.js';
import { luminanceOfLight, type Light } from './meter-text.js';

const TITLE = `# ewd-bridge readings version ${READINGS_VERSION}`;
const MODELLED = ' (modelled)';

export const stepsOfReading = ({ levels, level }: Reading): Levels => levels ?? [level];

function rowOf(reading: Reading): string {
  const light = (reading.xyz ?? ['', reading.luminance, '']).map((value) =>
    value === '' ? '' : Number(Number(value).toPrecision(7)),
  );
  return [reading.module, ...stepsOfReading(reading), ...light].join();
}

export interface ReadingsFileOptions {
  readonly isModelled: boolean;
  /** The modules whose earlier readings are dropped. */
  readonly restart?: readonly number[];
}

const rowsOf = (readings: readonly Reading[]): string => readings.map((reading) => `${rowOf(reading)}\n`).join('');

/** One module's rows in the file of readings. It is saved whole after every change, with the other modules' rows. */
export class ReadingsFile {
  readonly path: string;
  #panel: Panel;
  #address: number;
  readonly #title: string;
  #others: readonly Reading[] = [];
  /** Their rows, which on a large wall take too long to write out again at every step. */
  #otherRows: string | undefined;
  #own: Reading[];
  /** False until the file is known to hold nothing but what this would write. */
  #isOurs: boolean;

  constructor(path: string, panel: Panel, address: number, { isModelled, restart = [] }: ReadingsFileOptions) {
    this.path = path;
    this.#panel = panel;
    this.#address = address;
    this.#title = TITLE + (isModelled ? MODELLED : '');
    const isFile = path !== STANDARD_OUTPUT && statSync(path, { throwIfNoEntry: false })?.isFile();
    const bytes = isFile ? readInputFile(path, MAX_READINGS_BYTES) : Buffer.alloc(0);
    const text = decodeText(bytes);
    const earlier = text.trim() === '' ? [] : parseReadings(path, bytes, panel);
    if (earlier.some(({ module, levels }) => module === undefined || (panel.layers.length > 1 && !levels)))
      throw new InputError(
        `${path} holds readings that measure did not take, so it cannot add to them. Choose another name.`,
      );
    if (earlier.length > 0 && text.split('\n', 1)[0]!.includes(MODELLED) !== isModelled)
      throw new InputError(
        `${path} holds ${isModelled ? 'real' : 'modelled'} readings, and these would not be. Choose another name.`,
      );
    const dropped = new Set(restart);
    this.#own = earlier.filter(({ module }) => !dropped.has(module!));
    this.#isOurs = text === this.#text();
    this.turnTo(address);
  }

  /** Goes on to another module. */
  turnTo(address: number, panel = this.#panel): void {
    const all = [...this.#others, ...this.#own];
    [this.#address, this.#panel] = [address, panel];
    this.#others = all.filter(({ module }) => module !== address);
    this.#otherRows = undefined;
    this.#own = all.filter(({ module }) => module === address);
  }

  get address(): number {
    return this.#address;
  }

  get others(): readonly Reading[] {
    return this.#others;
  }

  /** This module's, in the order that they were taken. */
  get readings(): readonly Reading[] {
    return this.#own;
  }

  /** A step as the file has it: on e-paper, the frames that its level darkens for. */
  keyOf(levels: Levels): Levels {
    const table = this.#panel.grey?.table;
    return table ? [table[levels[0]!]!.filter(Boolean).length] : levels;
  }

  /** The readings that were taken at these levels. */
  at(levels: Levels): Reading[] {
    const key = this.keyOf(levels).join();
    return this.#own.filter((reading) => stepsOfReading(reading).join() === key);
  }

  add(levels: Levels, light: Light): void {
    const steps = this.keyOf(levels);
    this.#own.push({
      line: this.#others.length + this.#own.length + 3,
      module: this.#address,
      layer: 0,
      level: steps[0]!,
      luminance: luminanceOfLight(light),
      xyz: light.length === 3 ? light : undefined,
      levels: steps.length > 1 ? steps : undefined,
    });
    this.save();
  }

  keepFirst(count: number): void {
    this.#own = this.#own.slice(0, count);
    this.save();
  }

  /** Standard output gets the file once, at the end. */
  save(isLast = false): void {
    if (isLast !== (this.path === STANDARD_OUTPUT)) return;
    writeWholeFiles([{ path: this.path, data: this.#text(), isUpdate: this.#isOurs }]);
    this.#isOurs = true;
  }

  #text(): string {
    const { layers, grey } = this.#panel;
    const steps = layers.length > 1 ? STACK.map((colour) => `${colour} level`) : [grey ? 'frame' : 'level'];
    return `${this.#title}\n${['module', ...steps, 'X', 'Y', 'Z'].join()}\n${(this.#otherRows ??= rowsOf(this.#others))}${rowsOf(this.#own)}`;
  }
}
