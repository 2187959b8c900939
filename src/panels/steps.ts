// The steps of a controller's table, such as "reset wait 3C:05 24:new=01 20 refresh".

export type Step =
  | { readonly kind: 'reset' }
  /** `refresh` is a wait in which BUSY must also start, because the glass is changing. */
  | { readonly kind: 'wait' | 'refresh' }
  | { readonly kind: 'delay'; readonly ms: number }
  | { readonly kind: 'command'; readonly command: number; readonly data: Uint8Array }
  /** A command whose data is a picture. `codes` has the controller's value for each level. */
  | { readonly kind: 'picture'; readonly command: number; readonly isOld: boolean; readonly codes: readonly number[] };

export class StepMistake extends Error {}

const FORMS = 'reset, wait, refresh, a delay such as 20ms, a command such as 3C:05, or a picture such as 24:new=01';

function parseStep(word: string): Step {
  if (word === 'reset' || word === 'wait' || word === 'refresh') return { kind: word };
  const delay = /^(\d{1,4})ms$/.exec(word);
  if (delay) return { kind: 'delay', ms: Number(delay[1]) };
  const [, command, data = '', age, codes = ''] =
    /^([\da-f]{2})(?::(?:((?:[\da-f]{2})+)|(new|old)=([\da-f]+)))?$/.exec(word) ?? [];
  if (command === undefined) throw new StepMistake(`"${word.slice(0, 40)}" is not a step. A step is ${FORMS}`);
  if (age === undefined) return { kind: 'command', command: parseInt(command, 16), data: Buffer.from(data, 'hex') };
  return {
    kind: 'picture',
    command: parseInt(command, 16),
    isOld: age === 'old',
    codes: Array.from(codes, (digit) => parseInt(digit, 16)),
  };
}

/** A word that starts with + goes on with the data before it, so that a long command can be folded. */
export function parseSteps(text: string): Step[] {
  return text.toLowerCase().split(/\s+/).join(' ').replaceAll(' +', '').split(' ').filter(Boolean).map(parseStep);
}

interface UpdateNeeds {
  readonly levels: number;
  readonly bitsPerPixel: number;
  /** Only a partial update follows a picture that is known. */
  readonly hasOld: boolean;
}

/** The steps of a whole update, from the reset that wakes the controller to the end of its refresh. */
export function parseUpdate(text: string, { levels, bitsPerPixel, hasOld }: UpdateNeeds): Step[] {
  const steps = parseSteps(text);
  if (steps[0]?.kind !== 'reset') throw new StepMistake('an update starts with reset, because only that ends sleep');
  const pictureAt = steps.findIndex((step) => step.kind === 'picture' && !step.isOld);
  if (pictureAt < 0) throw new StepMistake('an update needs the new picture, as in 24:new=01');
  if (steps.findIndex(({ kind }) => kind === 'refresh') < pictureAt)
    throw new StepMistake('an update needs refresh, after its picture and the command that shows it');
  for (const step of steps) {
    if (step.kind !== 'picture') continue;
    if (step.isOld && !hasOld) throw new StepMistake('only a partial update can use the old picture');
    if (step.codes.length !== levels || step.codes.some((code) => code >= 2 ** bitsPerPixel))
      throw new StepMistake(`a picture needs a digit below ${2 ** bitsPerPixel} for each of the ${levels} levels`);
  }
  return steps;
}
