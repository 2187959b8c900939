import { InvalidArgumentError, Option, type Command } from 'commander';
import { COLOUR_FORMS, FITS, parseColour } from '../common/picture-fit.js';

function colourArgument(text: string): string {
  if (!parseColour(text)) throw new InvalidArgumentError(`Write ${COLOUR_FORMS}.`);
  return text;
}

/** Adds `--fit` and `--background`. The command's flags are then a `Fitting`. */
export function addPictureOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--fit <fit>', 'how a picture of another shape meets the wall').choices(FITS).default('stretch'),
    )
    .option('--background <colour>', 'the colour beside and behind a picture', colourArgument, 'black');
}
