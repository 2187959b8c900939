import { readdirSync, readFileSync } from 'node:fs';
import { repo } from './files.js';

export const PAGES = [
  'README.md',
  'firmware/README.md',
  ...readdirSync(repo('docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const pageText = (page) => readFileSync(repo(page), 'utf8');

/** The contents of a page's fenced blocks in one language. */
export const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^( *)\`\`\`${language}\n(.*?)\`\`\``, 'gms'))].map(([, indent, block]) =>
    block.replace(new RegExp(`^${indent}`, 'gm'), '').trim(),
  );
