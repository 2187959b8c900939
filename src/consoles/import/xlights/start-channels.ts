import { counted } from '../../../common/text.js';
import type { Model } from './model.js';
import { MAX_CHANNEL, type Output } from './outputs.js';
import { stringsOf, type Strings } from './strings.js';

const MAX_CHAIN = 1000;
/** Of all the models that the wall's channels depend on. */
const MAX_STRINGS = 1_000_000;

export interface StringStarts extends Pick<Strings, 'step'> {
  /** The first channel of each string, counted from 0 across the show. */
  readonly starts: readonly number[];
  readonly first: number;
  readonly last: number;
}

/** Works out where models start, from every form of start channel. Only those that are asked for are read. */
export class StartChannels {
  readonly #models: ReadonlyMap<string, Model>;
  /** Each output's first channel, by every name that a start channel can give it, such as `!Controller` or `#12`. */
  readonly #outputs = new Map<string, number>();
  readonly #spans = new Map<Model, StringStarts>();
  readonly #underway = new Set<Model>();
  #strings = 0;

  constructor(models: readonly Model[], outputs: readonly Output[]) {
    this.#models = new Map(models.map((model) => [model.name, model]));
    for (const { controller, universe, address, row, start } of outputs.toReversed()) {
      for (const key of [`!${controller}`, `#${universe}`, `#${address ?? ''}:${universe}`, String(row)])
        this.#outputs.set(key, start);
    }
  }

  /** With `start`, the model's own start channels are passed over. */
  spanOf(model: Model, start?: number): StringStarts {
    const known = this.#spans.get(model);
    if (known) return known;
    if (this.#underway.has(model))
      throw model.error('has a start channel that leads back to itself. In xLights, give it one of its own.');
    if (this.#underway.add(model).size > MAX_CHAIN)
      throw model.error(`is in a chain of more than the limit of ${counted(MAX_CHAIN, 'model')}`);
    const strings = stringsOf(model);
    if ((this.#strings += strings.count) > MAX_STRINGS)
      throw model.error(`takes the show past the limit of ${counted(MAX_STRINGS, 'string')}`);

    const hasOwnStarts = start === undefined && model.isOn('Advanced');
    let common = start;
    const stated = Array.from({ length: Math.max(1, strings.count) }, (_, index) => {
      const own = hasOwnStarts ? model.text(`String${index + 1}`) : undefined;
      if (own !== undefined) return this.#channel(model, own);
      return (common ??= this.#channel(model, model.text('StartChannel') ?? '1')) + index * strings.step;
    });
    const first = stated.reduce((a, b) => Math.min(a, b));
    const [starts, step] = strings.countsFromLowest ? [[first], strings.lengthOf(0)] : [stated, strings.step];
    const last = starts.reduce((most, each, index) => Math.max(most, each + strings.lengthOf(index)), first) - 1;
    if (first < 0 || last >= MAX_CHANNEL)
      throw model.error(`has channels outside 1 to ${MAX_CHANNEL.toLocaleString('en')}`);
    const span = { step, starts, first, last };
    this.#underway.delete(model);
    this.#spans.set(model, span);
    return span;
  }

  #channel(model: Model, text: string): number {
    const refusal = (problem: string): Error => model.error(`starts at "${text.slice(0, 100)}", ${problem}`);
    const colon = text.lastIndexOf(':');
    const [base, number] = [text.slice(0, Math.max(0, colon)).trim(), text.slice(colon + 1).trim()];
    if (!/^-?\d{1,10}$/.test(number) || !/^($|[!#@<>]|\d+$)/.test(base))
      throw refusal('which is not a start channel. Set it again in xLights.');
    const offset = Number(number) - 1;
    if (base === '') return offset;

    const [mark, name] = [base.charAt(0), base.slice(1).trim()];
    if ('@<>'.includes(mark)) {
      const other = this.#models.get(name);
      if (!other) throw refusal('and the show has no model of that name. Set it again in xLights.');
      const { first, last } = this.spanOf(other);
      return (mark === '@' ? first : last + 1) + offset;
    }
    // A show with no outputs at all is given default numbers, with a warning.
    const start = this.#outputs.size === 0 ? 0 : this.#outputs.get('!#'.includes(mark) ? mark + name : base);
    if (start !== undefined) return start + offset;
    const what = mark === '!' ? 'controller' : mark === '#' ? 'universe' : 'output';
    throw refusal(`and xlights_networks.xml has no such ${what}. Save both Controllers and Layout in xLights.`);
  }
}
