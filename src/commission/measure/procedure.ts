import { median } from '../../calibration/curves.js';
import { fitResponses } from '../../calibration/response.js';
import { isMixed, type Levels } from '../../calibration/stack/patches.js';
import { InputError, RunError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { topLevel, type Panel } from '../../model/panel.js';
import { luminanceOfLight, type Light } from './meter-text.js';
import { fixedSteps, GREY_ROUNDS, greySteps, whiteOf } from './plan.js';
import { stepsOfReading, type ReadingsFile } from './readings-file.js';

export interface ProcedureOptions {
  readonly panel: Panel;
  readonly levelCount: number;
  readonly file: ReadingsFile;
  /** Shows the levels on the module, and reads the meter. */
  readonly take: (levels: Levels) => Promise<Light>;
  readonly tell: (message: string) => void;
}

/** White is read again after this many steps, to see whether the light has changed. */
const STEPS_BETWEEN_WHITES = 20;
const WHITE_REPEATS = 3;
const NOTICED_DRIFT = 0.02;
/** This moves a light grey by about 1.5 L*. */
const MOST_DRIFT = 0.04;
/** Black must be darker than this share of white. */
const LIGHTEST_BLACK = 0.9;

const componentsOf = ({ xyz, luminance }: { xyz?: Light; luminance: number }): Light => xyz ?? [luminance];
const middleOf = (lights: readonly Light[]): number[] =>
  lights[0]!.map((_, at) => median(lights.map((light) => light[at]!)));

/** Takes whichever of one module's readings its file does not have yet. */
export class Procedure {
  readonly #options: ProcedureOptions;
  readonly #white: Levels;
  readonly #steps: readonly Levels[];
  readonly #greyCount: number;
  #sinceWhite = 0;

  constructor(options: ProcedureOptions) {
    const { panel, levelCount, file } = options;
    this.#options = options;
    this.#white = whiteOf(panel);
    const byKey = new Map(fixedSteps(panel, levelCount).map((levels) => [file.keyOf(levels).join(), levels]));
    this.#steps = [...byKey.values()];
    this.#greyCount = panel.layers.length > 1 ? GREY_ROUNDS.flat().length : 0;
  }

  get isDone(): boolean {
    return this.#stepsLeft === 0;
  }

  async run(): Promise<void> {
    const { file, panel, tell } = this.#options;
    if (file.at(this.#white).length > 0) {
      tell(`Resuming from ${file.path}, with ${counted(this.#stepsLeft, 'step')} left.`);
      await this.#checkWhite(file.readings.length);
    }
    while (file.at(this.#white).length < WHITE_REPEATS) file.add(this.#white, await this.#read(this.#white, 'White'));
    for (const levels of this.#steps) if (file.at(levels).length === 0) await this.#step(levels);
    if (panel.layers.length === 1) fitResponses(file.path, file.readings, panel, panel.grey ? file.keyOf([0])[0]! : 0);
    let earlier = 0;
    for (const round of this.#greyCount > 0 ? GREY_ROUNDS : []) {
      const shares = round.slice(Math.max(0, this.#greysTaken - earlier));
      earlier += round.length;
      for (const levels of greySteps(panel, file.readings, file.path, shares)) await this.#step(levels);
    }
    if (this.#sinceWhite > 0) await this.#checkWhite();
  }

  get #greysTaken(): number {
    const { file, panel } = this.#options;
    return file.readings.filter((reading) => isMixed({ levels: stepsOfReading(reading) }, topLevel(panel))).length;
  }

  get #stepsLeft(): number {
    const fixed = this.#steps.filter((levels) => this.#options.file.at(levels).length === 0);
    return fixed.length + Math.max(0, this.#greyCount - this.#greysTaken);
  }

  get #firstWhite(): number[] {
    return middleOf(this.#options.file.at(this.#white).slice(0, WHITE_REPEATS).map(componentsOf));
  }

  async #read(levels: Levels, label: string): Promise<Light> {
    const { panel, take, tell, file } = this.#options;
    tell(`${label}: ${panel.layers.map(({ colour }, layer) => `${colour} ${levels[layer]!}`).join(', ')}`);
    const light = await take(levels);
    const [first] = file.readings;
    if (first && componentsOf(first).length !== light.length)
      throw new RunError(
        `The earlier readings were ${first.xyz ? 'X, Y and Z' : 'luminances'}, and this one is not. Use one kind, or add --restart.`,
      );
    return light;
  }

  async #step(levels: Levels): Promise<void> {
    const { file } = this.#options;
    const total = this.#steps.length + this.#greyCount;
    const light = await this.#read(levels, `Step ${Math.min(total, total - this.#stepsLeft + 1)} of ${total}`);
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
    const first = this.#firstWhite;
    const lights: Light[] = [];
    const drift = (): number =>
      middleOf(lights)
        .map((value, at) => value / first[at]! - 1)
        .reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    // One odd reading may be noise, so it is taken again.
    do lights.push(await this.#read(this.#white, 'White again'));
    while (lights.length < WHITE_REPEATS && (lights.length > 1 || Math.abs(drift()) > NOTICED_DRIFT));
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
