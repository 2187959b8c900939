import { readdirSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { repo } from '../support/files.js';
import { cli } from '../support/processes.js';

const NAMES = readdirSync(repo('src/cli/commands'))
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replace(/\.ts$/, ''));
/** Starts in lower case or with a proper name, and has no final full stop. */
const PHRASE = /^(?![A-Z][a-z]*\s).*[^.]$/;
const PLACEHOLDERS = /^[^<[]*( [<[][a-z:/[\]-]+(\.\.\.)?[>\]])?$/;

test.each(NAMES)('the help of %s is in the one style', async (name) => {
  const command = new Command(name);
  (await import(`../../src/cli/commands/${name}.ts`)).define(command);
  const parts = [
    command.description(),
    ...[...command.registeredArguments, ...command.options].map(({ description }) => description),
  ];
  const usages = [
    ...command.registeredArguments.map((each) => ` <${each.name()}>`),
    ...command.options.map(({ flags }) => flags),
  ];
  expect([...parts.filter((text) => !PHRASE.test(text)), ...usages.filter((text) => !PLACEHOLDERS.test(text))]).toEqual(
    [],
  );
});

test('every command is in the help and in the manual', () => {
  const { stdout } = cli(['--help']);
  const manual = readFileSync(repo('docs/commands.md'), 'utf8');
  expect(
    NAMES.filter((name) => !stdout.includes(`\n  ${name} `) || !new RegExp(`^\\| [^|]*\`${name} `, 'm').test(manual)),
  ).toEqual([]);
  expect(stdout.split('\n')[2]).toMatch(/^[a-z]/);
});
