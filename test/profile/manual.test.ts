import { expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { loadWall, parseWall } from '../../src/index.js';
import { scratch } from '../support/files.js';
import { blocks, pageText } from '../support/manual.js';
import { cli } from '../support/processes.js';
import { paint } from '../support/walls.js';

const page = pageText('docs/profiles.md');

test('"A first panel file" works as written', () => {
  const section = pageText('docs/new-panel.md')
    .split('\n## ')
    .find((each) => each.startsWith('A first panel file'));
  const path = scratch({ 'panel.yaml': blocks(section, 'yaml')[0] });
  for (const line of blocks(section, 'sh').flatMap((block) => block.split('\n')))
    expect(cli(line.split(' ').slice(1), { cwd: path() }).status, line).toBe(0);
  expect(loadWall(path('foyer/wall.yaml'))).toMatchObject({ width: 40, panel: { volts: { drive: 24 } } });
});

test("the page's walls load, and check names the master and the idle picture", () => {
  const examples = blocks(page, 'yaml').filter((block) => !block.includes('extends'));
  const [[shortest, listed], parts] = [examples.slice(0, 2), examples.slice(2)];
  const path = scratch({ 'logo.png': encodePng(paint(2, 2)), 'wall.yaml': [shortest, ...parts].join('\n') });
  expect(parseWall(listed).modules).toHaveLength(3);
  expect(cli(['check', 'wall.yaml'], { cwd: path() }).stdout).toMatch(
    /Master: channel 1 of Art-Net universe 6 or sACN universe 7\nIdle picture: logo\.png, after 30s/,
  );
  expect(() => loadWall(path('logo.png'))).toThrow(/it is a PNG/);
});
