import { existsSync } from 'node:fs';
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

test.each(PAGES)('every link on %s leads somewhere', (page) => {
  const isBroken = ({ target, anchor }) => !existsSync(repo(target)) || (anchor && !anchorsOf(target).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test('the README lists every page', () => {
  expect(linksOf('README.md').map(({ target }) => target)).toEqual(expect.arrayContaining(PAGES.slice(1)));
});
