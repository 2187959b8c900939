import { median } from '../../calibration/curves.js';
import { IMPOSSIBLE_GAIN } from '../../calibration/impossible.js';
import type { Levels } from '../../calibration/stack/patches.js';
import { InputError, RunError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { luminanceOfLight, type Light } from './meter-text.js';
import { fullPlan, whiteOf, type Plan } from './plan.js';
import { quickPlan } from './quick-plan.js';
import type { ReadingsFile } from './readings-file.js';

export interface ProcedureOptions {
  readonly panel: Panel;
  readonly levelCount: number;
  /** Takes only a few readings, once another module has been read in full. */
  readonly isQuick?: boolean;
  readonly file: ReadingsFile;
  /** Shows the levels on the module, and reads the meter. */
  readonly take: (levels: Levels) => Promise<Light>;
  readonly tell: (message: string) => void;
}

/** White is read again after this many steps, to see whether the light has changed. */
const STEPS_BETWEEN_WHITES = 20;
const NOTICED_DRIFT = 0.02;
/** This moves a light grey by about 1.5 L*. */
const MOST_DRIFT = 0.04;
/** Black must be darker than this share of white. */
const LIGHTEST_BLACK = 0.9;

const componentsOf = ({ xyz, luminance }: { xyz?: Light; luminance: number }): Light => xyz ?? [luminance];
const middleOf = (lights: readonly Light[]): number[] =>
  lights[0]!.map((_, at) => median(lights.map((light) => light[at]!)));

/** No step gives far more light than white, and white itself never gives far less. */
function isFarFrom(light: Light, white: Light, isWhite: boolean): boolean {
  const [read, known] = [Math.max(...light), Math.max(...white)];
  return read > known * IMPOSSIBLE_GAIN || (isWhite && read < known / IMPOSSIBLE_GAIN);
}

/** Takes whichever of one module's readings its file does not have yet. */
export class Procedure {
  readonly #options: ProcedureOptions;
  readonly #white: Levels;
  readonly #plan: Plan;
  #sinceWhite = 0;

  constructor(options: ProcedureOptions) {
    const { panel, levelCount, file, isQuick } = options;
    this.#options = options;
    this.#white = whiteOf(panel);
    this.#plan = (isQuick ? quickPlan(panel, file) : undefined) ?? fullPlan(panel, file, levelCount);
  }

  get isDone(): boolean {
    return this.#whites.length > 0 && this.#plan.next().length === 0;
  }

  async run(): Promise<void> {
    const { file, tell } = this.#options;
    if (this.#whites.length > 0) {
      tell(`Resuming module ${file.address} from ${file.path}, after ${counted(file.readings.length, 'reading')}.`);
      await this.#checkWhite(file.readings.length);
    }
    while (this.#whites.length < this.#plan.whites) file.add(this.#white, await this.#read(this.#white, 'White'));
    // Each white also tells of the meter's noise, so the last one can leave the plan wanting more.
    for (let steps = this.#plan.next(); steps.length > 0 || this.#sinceWhite > 0; steps = this.#plan.next()) {
      if (steps.length === 0) await this.#checkWhite();
      for (const levels of steps) await this.#step(levels);
    }
  }

  get #whites(): Light[] {
    return this.#options.file.at(this.#white).map(componentsOf);
  }

  async #read(levels: Levels, label: string): Promise<Light> {
    const { panel, take, tell, file } = this.#options;
    tell(`${label}: ${panel.layers.map(({ colour }, layer) => `${colour} ${levels[layer]!}`).join(', ')}`);
    const light = await take(levels);
    const [own] = file.readings;
    if (own && isFarFrom(light, componentsOf(own), levels.join() === this.#white.join())) {
      // With one reading to go by, either may be the wrong one.
      if (file.readings.length === 1) file.keepFirst(0);
      throw new RunError(
        `The meter read ${light.join(' ')}, which cannot be right if white is ${componentsOf(own).join(' ')}.`,
      );
    }
    const first = own ?? file.others[0];
    if (first && (own || this.#plan.whites === 1) && componentsOf(first).length !== light.length)
      throw new RunError(
        `The earlier readings were ${first.xyz ? 'X, Y and Z' : 'luminances'}, and this one is not. Use one kind, or add --restart.`,
      );
    return light;
  }

  async #step(levels: Levels): Promise<void> {
    const { file } = this.#options;
    const step = file.readings.length - this.#whites.length + 1;
    const light = await this.#read(levels, `Step ${step} of ${Math.max(step, this.#plan.mostSteps)} at most`);
    const white = file.at(this.#white)[0]!.luminance;
    if (levels.every((level) => level === 0) && luminanceOfLight(light) >= white * LIGHTEST_BLACK) {
      file.keepFirst(0);
      throw new InputError(
        `Black reads ${luminanceOfLight(light)} and white reads ${white}, so the meter does not see this module change. Check --module, the meter's aim and --settle.`,
      );
    }
    file.add(levels, light);
    if (++this.#sinceWhite === STEPS_BETWEEN_WHITES) await this.#checkWhite();
  }

  /** `trusted` is the number of readings that stay if the light has changed. */
  async #checkWhite(trusted = this.#options.file.readings.length - this.#sinceWhite): Promise<void> {
    const { file, tell } = this.#options;
    const first = middleOf(this.#whites.slice(0, this.#plan.whites));
    const lights: Light[] = [];
    const drift = (): number =>
      middleOf(lights)
        .map((value, at) => value / first[at]! - 1)
        .reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    // One odd reading may be noise, so it is taken again.
    do lights.push(await this.#read(this.#white, 'White again'));
    while (lights.length < this.#plan.whiteRepeats && (lights.length > 1 || Math.abs(drift()) > NOTICED_DRIFT));
    const change = `The light has drifted: white is ${Math.abs(drift() * 100).toFixed(1)}% ${drift() > 0 ? 'brighter' : 'dimmer'} than at the start.`;
    if (Math.abs(drift()) > MOST_DRIFT) {
      const dropped = file.readings.length - trusted;
      file.keepFirst(trusted);
      const again = dropped > 0 ? ` The last ${counted(dropped, 'reading')} will be taken again.` : '';
      throw new RunError(
        `${change}${again} Bring the light back to what it was, or add --restart to begin this module again.`,
      );
    }
    if (Math.abs(drift()) > NOTICED_DRIFT) tell(`Warning: ${change} Keep daylight and shadows off the module.`);
    for (const light of lights) file.add(this.#white, light);
    this.#sinceWhite = 0;
  }
}
