import type { Command } from 'commander';
import { repeatable } from './arguments.js';
import { warn } from './print.js';

/** Warns of each flag that takes one value and is given several, because all but the last are dropped. */
export function warnOfRepeatedFlags(command: Command): void {
  for (const option of command.options) {
    if (!(option.required || option.optional) || option.variadic || option.parseArg === repeatable) continue;
    const flag = `--${option.name()}`;
    const values: unknown[] = [];
    command.on(`option:${option.name()}`, (value) => values.push(value));
    command.hook('preAction', () => {
      if (values.length < 2) return;
      const cure = flag === '--play' ? ' To play several files, join them into one GIF or sequence.' : '';
      const message = `${flag} takes one value and was given ${values.length}, so only the last, "${String(values.at(-1))}", is used. Give it once.${cure}`;
      warn({ level: 'warning', event: 'repeated-flag', message }, command.opts<{ log?: string }>().log);
    });
  }
}
