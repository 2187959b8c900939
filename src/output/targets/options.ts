/** What follows the ? of a target, by name in lower case. */
export type Options = ReadonlyMap<string, string>;

export class TargetMistake extends Error {}

export function wholeOption(options: Options, name: string, least: number, most: number, fallback: number): number {
  const text = options.get(name);
  if (text === undefined) return fallback;
  if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most) {
    throw new TargetMistake(`${name} must be a whole number from ${least} to ${most}`);
  }
  return Number(text);
}

export function choiceOption<Choice extends string>(
  options: Options,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const text = options.get(name)?.toLowerCase();
  const choice = choices.find((each) => each === text);
  if (text !== undefined && !choice) throw new TargetMistake(`${name} must be one of ${choices.join(', ')}`);
  return choice;
}
