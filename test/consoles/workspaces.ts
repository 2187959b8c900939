import { writeWholeFiles } from '../../src/files/write.js';
import { importShow as importWorkspace } from '../../src/consoles/import/show.js';
import { loadWall } from '../../src/profile/wall.js';
import { scratch } from '../support/files.js';

/** A workspace as QLC+'s "Add RGB panel" makes it: a fixture a line, and a line that does not fit starts a universe. */
export function panelWorkspace({ width = 16, height = 16, inColumns, snake, fromBottom, ...patch } = {}) {
  const { mode = 'RGB', perPixel = 3, model = 'RGBPanel', maker = 'Generic', universe = 0, address = 0 } = patch;
  const [lines, length] = inColumns ? [width, height] : [height, width];
  const [fixtures, heads, channels] = [[], [], {}];
  let next = universe * 512 + address;
  for (let line = 0; line < lines; line++, next += length * perPixel) {
    if ((next % 512) + length * perPixel > 512) next += 512 - (next % 512);
    fixtures.push(`<Fixture><Manufacturer>${maker}</Manufacturer><Model>${model}</Model><Mode>${mode}</Mode>
      <ID>${line}</ID><Name>Line ${line}</Name><Universe>${next >> 9}</Universe><Address>${next % 512}</Address>
      <Channels>${length * perPixel}</Channels></Fixture>`);
    for (let head = 0; head < length; head++) {
      const along = snake && line % 2 === 1 ? length - 1 - head : head;
      const [x, down] = inColumns ? [line, along] : [along, line];
      const y = fromBottom ? height - 1 - down : down;
      heads.push(`<Head X="${x}" Y="${y}" Fixture="${line}">${head}</Head>`);
      channels[`${x},${y}`] = next + head * perPixel + 1;
    }
  }
  const xml = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Workspace>
<Workspace xmlns="http://www.qlcplus.org/Workspace">
<Engine><InputOutputMap>${patch.outputs ?? ''}</InputOutputMap>
${fixtures.join('\n')}
<FixtureGroup ID="0"><Name>Façade</Name><Size X="${width}" Y="${height}"/>
${heads.join('\n')}
</FixtureGroup>
</Engine>
</Workspace>
`;
  return { xml, channels };
}

export const output = (id, plugin, parameters = '') =>
  `<Universe ID="${id}"><Output Plugin="${plugin}" Line="0"><PluginParameters ${parameters}/></Output></Universe>`;

/** Imports a workspace, and loads the profile that comes out. */
export function importFile(workspace, options = {}) {
  const result = importWorkspace(workspace, { out: scratch()('wall.yaml'), ...options });
  writeWholeFiles(result.files);
  return { ...result, wall: loadWall(result.files[0].path) };
}

export const importXml = (xml, options = {}, files = {}) =>
  importFile(scratch({ 'show.qxw': xml, ...files })('show.qxw'), options);
