import { basename, dirname, extname, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { isSameFile } from '../files/write.js';
import type { ColourLut } from '../model/panel.js';
import { isBundled, locateProfile, pathFrom, type FindFile } from './locate.js';
import { PanelCubes } from './panel-cubes.js';
import { panelSchema, type PanelSettings } from './panel-schema.js';
import { checkShape, keyName } from './shape.js';
import { ProfileSource, type Problem, type Report } from './source.js';

const MAX_EXTENDS = 16;
const ESSENTIAL_KEYS = ['extends', 'scheme', 'size', 'rate', 'volts', 'layers', 'waveform', 'controller'];

type Keys = Record<string, unknown>;

/** A panel profile with everything that it extends folded in. */
export interface PanelFile {
  readonly settings: PanelSettings & { readonly name: string };
  /** The same keys as they were written, so that they can be saved again as one whole profile. */
  readonly written: Readonly<Keys>;
  /** The file itself, then each that it extends. */
  readonly sources: readonly ProfileSource[];
  readonly colourLut?: ColourLut;
  /** The `.cube` files that the sources name, in force or not. */
  readonly cubeFiles?: readonly string[];
  /** Reports in the nearest file that sets the key, but never in a bundled one, which is not the user's to change. */
  readonly report: Report;
}

export function filesOf({ sources, cubeFiles = [] }: PanelFile): string[] {
  return [...sources.map(({ file }) => file), ...cubeFiles];
}

const isKeys = (value: unknown): value is Keys => typeof value === 'object' && value !== null && !Array.isArray(value);

/** Sets of keys merge; lists and single values replace. */
function overlay(base: Readonly<Keys>, own: Keys): Keys {
  const merged = { ...base };
  for (const [key, value] of Object.entries(own)) {
    const inherited = merged[key];
    merged[key] = isKeys(inherited) && isKeys(value) ? overlay(inherited, value) : value;
  }
  return merged;
}

/** Reads each panel file once, however many modules and panels name it. */
export class PanelFiles {
  readonly #problems: Problem[];
  readonly #findFile: FindFile;
  readonly #byPath = new Map<string, PanelFile | undefined>();
  readonly #cubes = new PanelCubes();

  constructor(problems: Problem[], findFile = pathFrom) {
    this.#findFile = findFile;
    this.#problems = problems;
  }

  /** Undefined once its mistakes are reported. Throws an InputError if there is no such panel. */
  read(nameOrPath: string, folder: string, children: readonly string[] = []): PanelFile | undefined {
    const path = locateProfile('panel', nameOrPath, folder, this.#findFile);
    if (children.some((child) => isSameFile(child, path))) throw new InputError(`${path} ends up extending itself`);
    if (children.length >= MAX_EXTENDS)
      throw new InputError(`panels may extend each other at most ${MAX_EXTENDS} deep`);
    if (!this.#byPath.has(path)) this.#byPath.set(path, this.#readFile(path, children));
    return this.#byPath.get(path);
  }

  #readFile(path: string, children: readonly string[]): PanelFile | undefined {
    const source = new ProfileSource(path, this.#problems);
    const own =
      source.data === undefined
        ? undefined
        : checkShape(panelSchema, source.data, source.report.bind(source), ESSENTIAL_KEYS);
    if (!own) return undefined;

    const { extends: baseName, colourLut: cubeName } = own;
    const folder = dirname(path);
    const cube = cubeName
      ? source.attempt(['colourLut'], () => this.#cubes.read(this.#findFile(folder, cubeName)))
      : undefined;
    const base = baseName
      ? source.attempt(['extends'], () => this.read(baseName, folder, [...children, path]))
      : undefined;
    if (baseName && !base) return undefined;
    const name = own.name ?? basename(path, extname(path));
    const written = overlay({ version: 1, name, ...base?.written }, { ...(source.data as Keys), name });
    delete written.extends;
    delete written.$schema;
    // The path is made absolute, because a copy of the keys may be saved in any folder.
    if (cube) written.colourLut = resolve(cube.file);
    const sources = [source, ...(base?.sources ?? [])];
    const report: Report = (keys, message, at) => {
      const setter = sources.find((each) => each.has(keys)) ?? source;
      if (setter === source || !isBundled(setter.file)) {
        setter.report(keys, message, at);
        return;
      }
      const origin = `inherited from ${basename(setter.file, '.yaml')}; set it here to override it`;
      source.report(
        source.has(keys.slice(0, 1)) ? keys : ['extends'],
        `${message} (${keyName(keys.slice(0, typeof keys[1] === 'string' ? 2 : 1))} is ${origin})`,
        at,
      );
    };
    return {
      settings: { ...overlay(base?.settings ?? {}, own), name },
      written,
      sources,
      report,
      colourLut: cubeName === undefined ? base?.colourLut : cube,
      cubeFiles: [...(cube ? [cube.file] : []), ...(base?.cubeFiles ?? [])],
    };
  }
}
