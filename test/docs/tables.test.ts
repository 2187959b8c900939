import { expect, test } from 'vitest';
import { TABLES, withFreshTables } from '../../scripts/manual/tables.js';
import { PAGES, pageText } from '../support/manual.js';

const MANUAL = PAGES.filter((page) => page !== 'firmware/README.md');

test.each(MANUAL.filter((page) => pageText(page).includes('<!--generated')))(
  'the tables on %s are fresh (npm run generate)',
  (page) => expect(pageText(page)).toBe(withFreshTables(pageText(page))),
);

test('each table of keys, routes and warnings is on one page', () => {
  const placed = MANUAL.flatMap((page) => pageText(page).match(/(?<=<!--generated:)[\w.]+/g) ?? []);
  expect(placed.sort()).toEqual(Object.keys(TABLES).sort());
});

test('the manual stays under 26,000 words', () => {
  const words = MANUAL.flatMap((page) => pageText(page).match(/\S+/g));
  expect(words.length).toBeLessThan(26_000);
});
