import { InputError } from '../../common/errors.js';
import type { WallLevels } from '../colour/wall-levels.js';
import type { Wall } from '../../model/wall.js';
import { modulePattern, patternNamed, type PatternName } from '../wall/patterns.js';

/** One second light and one dark: slow enough to be safe to look at. */
const IDENTIFY_STEP_MS = 1000;

/** Test patterns and RDM identify, which take the console's place on some modules. */
export class Overrides {
  pattern: { readonly name: PatternName; readonly module: number | null } | null = null;
  readonly #applied = new WeakMap<
    WallLevels,
    { pattern: Overrides['pattern']; blink: string; blinking: ReadonlySet<number> }
  >();

  set(wall: Wall, name: string, module?: number): void {
    if (module !== undefined && !wall.modules.some(({ address }) => address === module)) {
      throw new InputError(`The wall has no module with address ${module}.`);
    }
    this.pattern = { name: patternNamed(name), module: module ?? null };
  }

  apply(wall: Wall, levels: WallLevels, identifying: ReadonlySet<number>, nowMs: number): void {
    const { pattern } = this;
    const isLit = Math.floor(nowMs / IDENTIFY_STEP_MS) % 2 === 0;
    const blink = identifying.size === 0 ? '' : `${String(isLit)} ${[...identifying].join()}`;
    const before = this.#applied.get(levels);
    const isSamePattern = (before?.pattern ?? null) === pattern;
    if (isSamePattern && (before?.blink ?? '') === blink) return;
    this.#applied.set(levels, { pattern, blink, blinking: new Set(identifying) });

    const whole = { x: 0, y: 0, width: wall.width, height: wall.height };
    for (const [index, module] of wall.modules.entries()) {
      const { address } = module;
      if (identifying.has(address)) levels.override(index, modulePattern(isLit ? 'white' : 'black', module, module));
      else if (isSamePattern && !before?.blinking.has(address)) continue;
      else if (!pattern || (pattern.module ?? address) !== address) levels.override(index, undefined);
      else levels.override(index, modulePattern(pattern.name, module, pattern.module === null ? whole : module));
    }
  }
}
