// `released.json` is what the latest release gave. A later one may add to it, but must keep all of it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { repo, scratch } from '../support/files.js';
import { png } from '../support/media.js';
import { hasNamespaces } from '../support/network.js';
import { answersTo, renderDigest, RENDERS, usageOf } from './surface.js';

const released = JSON.parse(readFileSync(repo('test/release/released.json'), 'utf8'));

test('every export is still there', () => {
  expect(Object.keys(library)).toEqual(expect.arrayContaining(released.exports));
});

test('every exported type is still there', () => {
  expect(readFileSync(repo('dist/index.d.ts'), 'utf8').match(/\w+/g)).toEqual(expect.arrayContaining(released.types));
});

test("a loaded wall still has its idle picture's frames", () => {
  const path = scratch({ 'a.png': png(1, 1, () => [9]) });
  const { idle } = library.parseWall('panel: ewd-cmy\ngrid: 2x1\nidle: a.png', path('wall.yaml'));
  expect([idle.frames, idle.warning]).toEqual([[{ rgb: new Uint8Array(16 * 8 * 3).fill(9), ms: Infinity }], undefined]);
});

test.each(Object.keys(released.usages))('%s keeps its arguments and flags', (command) => {
  expect(usageOf(command)).toEqual(expect.arrayContaining(released.usages[command]));
});

test.skipIf(!hasNamespaces)('every route keeps its status, its type and its keys', async () => {
  const answers = await answersTo(Object.keys(released.answers));
  for (const [request, answer] of Object.entries(released.answers))
    expect(answers[request], request).toEqual(expect.arrayContaining(answer));
});

test.each(RENDERS)('render gives the same bytes for %s', (name) => {
  expect(renderDigest(name)).toBe(released.renders[name]);
});
