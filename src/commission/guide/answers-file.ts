// The guide's unsaved answers, in a hidden file beside the wall's, so that they outlast a restart.
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { causeOf } from '../../common/errors.js';
import { keepAside, replaceFile } from '../../files/disk.js';
import { MEGABYTE, readInputFile } from '../../files/read.js';
import { decodeText } from '../../files/text.js';
import type { Baseline } from './carry-over.js';
import { planSchema } from './plan-schema.js';
import type { Plan } from './plan.js';

const VERSION = 1;
const MAX_BYTES = 32 * MEGABYTE;
/** The file is written at every tap, so a large wall keeps fewer steps of Undo in it. */
const MOST_MODULES_TO_UNDO = 5000;

export interface KeptAnswers {
  /** The wall's file as it was when they were given. */
  readonly baseline: Baseline;
  readonly plan: Plan;
  /** What Undo goes back through, the oldest first. */
  readonly earlier: readonly Plan[];
}

const firstUniverse = z.union([z.int(), z.literal(false)]);
const format = z.object({
  version: z.literal(VERSION),
  baseline: z.object({
    plan: planSchema,
    artnet: firstUniverse,
    sacn: firstUniverse,
    layout: z.string(),
    calibrations: z.record(z.string(), z.string()),
  }),
  plan: planSchema,
  earlier: z.array(planSchema),
});

/** No fault of the file throws: the guide goes on, and says `trouble`. */
export class AnswersFile {
  trouble: string | undefined;
  readonly #path: string;

  constructor(wallFile: string) {
    this.#path = join(dirname(wallFile), `.${basename(wallFile)}.answers`);
  }

  read(): KeptAnswers | undefined {
    if (!existsSync(this.#path)) return undefined;
    try {
      return format.parse(JSON.parse(decodeText(readInputFile(this.#path, MAX_BYTES))));
    } catch {
      this.trouble = `The guide starts afresh, because its earlier answers are damaged, or are from a later release.${keepAside(this.#path)}`;
      return undefined;
    }
  }

  /** With no answers, the file is removed. */
  async write(answers: KeptAnswers | undefined): Promise<void> {
    try {
      if (answers) {
        const steps = Math.ceil(MOST_MODULES_TO_UNDO / (answers.plan.placed.length + 1));
        const contents = { version: VERSION, ...answers, earlier: answers.earlier.slice(-steps) };
        await replaceFile(this.#path, Buffer.from(`${JSON.stringify(contents)}\n`));
      } else await rm(this.#path, { force: true });
      this.trouble = undefined;
    } catch (error) {
      this.trouble = `Your answers will not outlast a restart, because ${this.#path} cannot be written: ${causeOf(error)}.`;
    }
  }
}
