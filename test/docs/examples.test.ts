import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { exportWall, loadPanel, loadWall } from '../../src/index.js';
import { scratch } from '../support/files.js';
import { blocks, PAGES, pageText } from '../support/manual.js';
import { fseq, png, renderOf } from '../support/media.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { CLI, hasProgram } from '../support/processes.js';
import { knownPixel } from '../support/walls.js';

const WALL = { panel: 'ewd-cmy', grid: '6x2' };
const PICTURE = png(48, 16, knownPixel);
const PANEL_KEYS = ['extends', 'reset'];

test.each(PAGES.filter((page) => pageText(page).includes('```yaml')))('the profiles on %s load', (page) => {
  // The one example that is not a profile is for Prometheus, whose own tool checks it.
  for (const keys of blocks(pageText(page), 'yaml')
    .map((block) => parse(block))
    .filter(({ groups }) => !groups)) {
    const isPanel = PANEL_KEYS.some((key) => key in keys);
    const base = isPanel ? { extends: 'ewd-cmy' } : keys.panel ? {} : WALL;
    const path = scratch({ 'example.yaml': stringify({ ...base, ...keys }), 'logo.png': PICTURE });
    expect(() => (isPanel ? loadPanel : loadWall)(path('example.yaml'))).not.toThrow();
  }
});

/** These have tests of their own, with a meter, a panel, a package, or root's view of the computer. */
const isTestedElsewhere = (line) => /spotread|render .*spi:|my-panel\.yaml|\/etc\/ewd-bridge/.test(line);

const commandsOn = (page) =>
  blocks(pageText(page), 'sh')
    .flatMap((block) => block.split('\n'))
    .map((line) => line.replace(/\s+#.*/, ''))
    .filter((line) => /^(ewd-bridge|curl) /.test(line) && !isTestedElsewhere(line))
    .filter((line) => !line.startsWith('ewd-bridge firmware') || hasProgram('arm-none-eabi-gcc'))
    .filter((line) => !line.startsWith('curl') || hasProgram('curl'));

/** The YAML or CSV that follows a paragraph that names this file. */
function savedAs(page, name) {
  const [, rest] = new RegExp(`\`${name}\`(?:.|\n(?!\n))*\n\n( *\`\`\`(?:yaml|csv)[^]*)`).exec(pageText(page)) ?? [];
  return rest && blocks(rest, '(?:yaml|csv)')[0];
}

/** A folder with the files that the pages suppose their reader to have. */
async function readersFolder(page) {
  const wall = loadWall('ewd-48x16');
  const exported = (format, ending) => exportWall(wall, format).files.find(({ name }) => name.endsWith(ending)).data;
  const path = scratch({
    'bin/ewd-bridge': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    'wall.yaml': savedAs(page, 'wall.yaml') ?? stringify(WALL),
    'panel.yaml': savedAs(page, 'panel.yaml') ?? 'extends: ewd-cmy\n',
    'curve.csv': savedAs(page, 'curve.csv') ?? '',
    'adverts/1.png': PICTURE,
    'logo.png': PICTURE,
    'picture.png': PICTURE,
    'show.fseq': fseq([Buffer.alloc(2304, 9), Buffer.alloc(2304, 99)]),
    'show.qxw': exported('qlcplus', '.qxw'),
    'show.mvr': exported('mvr', '.mvr'),
  });
  writeFileSync(path('show.ewds'), await renderOf(wall, PICTURE));
  chmodSync(path('bin/ewd-bridge'), 0o755);
  if (commandsOn(page).some((line) => line.startsWith('ewd-bridge init'))) rmSync(path('wall.yaml'));
  return path;
}

test.skipIf(!hasNamespaces).each(PAGES.filter((page) => commandsOn(page).length > 0))(
  'the commands on %s work as written (needs a network namespace)',
  async (page) => {
    const [host, path] = [await privateComputer(), await readersFolder(page)];
    host.ip('address add 10.0.0.9/32 dev lo');
    const options = { cwd: path(), env: { ...process.env, PATH: `${path('bin')}:${process.env.PATH}` } };
    if (page === 'docs/api.md') await host.cli(['run'], options).says(/Listening/);
    // A recording needs a desk.
    if (page === 'docs/playback.md')
      await host.cli(['send', 'ewd-48x16', 'white', '--to', 'artnet://127.0.0.1'], options).says(/./);
    for (const line of commandsOn(page)) {
      const neverEnds = /^ewd-bridge (run|setup|board|send) /.test(`${line} `) && !line.includes('|');
      const written = line.replace(/^curl/, 'curl --fail').replace(/--for \d+s/, '--for 1s');
      const command = host.start(
        'sh',
        ['-c', neverEnds && !line.includes('--for') ? `${written} --for 500ms` : written],
        options,
      );
      expect([await command.exited, line], command.stderr).toEqual([0, line]);
    }
  },
);
