// Rewrites the generated files that are committed. Each script in generators/ makes one kind.
import { readdirSync } from 'node:fs';

const wanted = process.argv.slice(2);
for (const name of readdirSync(new URL('generators', import.meta.url)).sort()) {
  if (wanted.length === 0 || wanted.includes(name.replace(/\.js$/, ''))) await import(`./generators/${name}`);
}
