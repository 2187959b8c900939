import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { expect, test } from 'vitest';
import { repo } from '../support/files.js';
import { PAGES, pageText } from '../support/manual.js';

const prose = (page) => pageText(page).replace(/```.*?```/gs, '');
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
const linksOf = (page) =>
  [...prose(page).matchAll(/\]\(([^)]+)\)|src="([^"]+)"/g)]
    .map(([, link, image]) => link ?? image)
    .filter((link) => !link.startsWith('http'))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, target: path === '' ? page : join(dirname(page), decodeURI(path)), anchor };
    });

const NOTES = ['bench/README.md', 'test/data/README.md'].filter((page) => existsSync(repo(page)));

test.each([...PAGES, ...NOTES])('every link on %s leads somewhere', (page) => {
  const isBroken = ({ target, anchor }) => !existsSync(repo(target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test('the README lists every page', () => {
  expect(linksOf('README.md').map(({ target }) => target)).toEqual(expect.arrayContaining(PAGES.slice(1)));
});

test('every picture is on a page', () => {
  const shown = PAGES.flatMap(linksOf).map(({ target }) => target);
  expect(readdirSync(repo('docs/images')).filter((name) => !shown.includes(`docs/images/${name}`))).toEqual([]);
});

test('every page and heading that the source names is there', () => {
  const pointers = ['src', 'firmware', 'examples', 'bench', 'scripts', 'profiles']
    .flatMap((folder) => readdirSync(repo(folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((file) => /\.(tsx?|js|c|h|yaml)$/.test(file))
    .flatMap((file) => [...pageText(file).matchAll(/(?:"([^"\n]+)" in )?((?:docs|firmware|bench)\/[\w-]+\.md)/g)]);
  const isDead = ([, heading, page]) =>
    !existsSync(repo(page)) || (heading && !pageText(page).includes(`# ${heading}\n`));
  expect(pointers.length).toBeGreaterThan(5);
  expect(pointers.filter(isDead).map(([pointer]) => pointer)).toEqual([]);
});
