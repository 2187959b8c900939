// npm run bench [-- [--brief | --quick] CASE[:PART,...]...]: runs each case in a private network, and prints its figures.
// --brief makes one short run of each measure. --quick only checks that they run.
import { readdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { runIsolated } from './support/isolate.js';

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean' }, brief: { type: 'boolean' }, inside: { type: 'boolean' } },
  allowPositionals: true,
});
const cases = readdirSync(new URL('cases', import.meta.url)).map((file) => file.replace(/\.js$/, ''));

function line({ measure, value, unit, baseline, target, met }) {
  const figure =
    Number.isInteger(value) || value >= 1000 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);
  const notes = [baseline && `against ${baseline}`, target && `target ${target}: ${met ? 'met' : 'MISSED'}`].filter(
    Boolean,
  );
  return `  ${measure.padEnd(62)} ${figure.padStart(9)} ${unit}${notes.length > 0 ? `  (${notes.join('; ')})` : ''}`;
}

/** The seconds for which a virtual machine's host has kept its cores waiting. */
const stolenSeconds = () => Number(readFileSync('/proc/stat', 'utf8').split(/\s+/)[8]) / 100;

if (values.inside) {
  const [stolenBefore, startMs] = [stolenSeconds(), performance.now()];
  const [name, chosen] = positionals[0].split(':');
  const { title, measure, parts: all = [] } = await import(`./cases/${name}.js`);
  const parts = chosen?.split(',') ?? all;
  if (parts.some((part) => !all.includes(part))) {
    console.error(`The parts of ${name} are: ${all.join(', ') || 'none'}.`);
    process.exit(2);
  }
  console.log(`\n${name}: ${title}`);
  const { quick = false, brief = quick } = values;
  for (const row of await measure({ quick, brief, parts })) console.log(line(row));
  const stolen = (stolenSeconds() - stolenBefore) / cpus().length / ((performance.now() - startMs) / 1000);
  console.log(line({ measure: "Time that the computer's host took away", value: 100 * stolen, unit: '%' }));
  process.exit(0);
}

const unknown = positionals.find((name) => !cases.includes(name.split(':')[0]));
if (unknown) {
  console.error(`There is no case "${unknown}". The cases are ${cases.join(', ')}.`);
  process.exit(2);
}
console.log(
  `Node ${process.versions.node} on ${cpus().length} x ${cpus()[0]?.model}${values.quick ? '; quick, so too short to quote' : ''}`,
);
const FIRST = ['wall', 'kernel'];
for (const name of positionals.length > 0 ? positionals : new Set([...FIRST, ...cases])) {
  const status = await runIsolated(fileURLToPath(import.meta.url), [
    '--inside',
    name,
    ...Object.keys(values).map((flag) => `--${flag}`),
  ]);
  if (status !== 0) process.exitCode = 1;
}
