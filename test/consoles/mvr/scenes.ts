import { unzipSync, zipSync } from 'fflate';
import { scratch } from '../../support/files.js';
import { importFile } from '../workspaces.js';

export const SCENE = 'GeneralSceneDescription.xml';
export const HANGING = '{1,0,0}{0,1,0}{0,0,1}';
export const STANDING = '{1,0,0}{0,0,-1}{0,1,0}';

export const fixture = ({
  at = [0, 0, 0],
  axes = STANDING,
  address = 1,
  type = 'Acme@Tile',
  mode = 'DMX Mode',
  more = '',
}) =>
  `<Fixture name="At ${at.join(' ')}" ${more}><Matrix>${axes}{${at}}</Matrix><GDTFSpec>${type}</GDTFSpec>
  <GDTFMode>${mode}</GDTFMode><FixtureID></FixtureID><Addresses>${[address]
    .flat()
    .map((each, index) => `<Address break="${index}">${each}</Address>`)
    .join('')}</Addresses></Fixture>\n`;

export const holder = (tag, name, children, matrix = '') =>
  `<${tag} name="${name}"><Matrix>${matrix}</Matrix><ChildList>${[children].flat().join('')}</ChildList></${tag}>\n`;

export const layers = (...each) =>
  `<GeneralSceneDescription verMajor="1" verMinor="5"><Scene><Layers>${each.join('')}</Layers></Scene></GeneralSceneDescription>`;

export const sceneOf = (fixtures) => layers(holder('Layer', 'Wall', fixtures));

/** Modules of 8x8 in rows from the top left, two to a universe. `place` takes a column and a row. */
export const tiles = (place = (column, row) => [200 * column, 0, -200 * row], settings = {}, columns = 3) =>
  Array.from({ length: 6 }, (_, index) =>
    fixture({
      at: place(index % columns, Math.floor(index / columns)),
      address: (index >> 1) * 512 + (index % 2) * 192 + 1,
      ...settings,
    }),
  );

export const zip = (files, options = {}) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, data]) => [name, Buffer.from(data)])), options),
  );

export const channel = (Geometry, Attribute, Offset, DMXBreak = 1) =>
  `<DMXChannel DMXBreak="${DMXBreak}" Geometry="${Geometry}" Offset="${Offset}"><LogicalChannel Attribute="${Attribute}"/></DMXChannel>`;

export const gdtf = (geometries, channels, mode = 'DMX Mode') =>
  zip({
    'description.xml': `<GDTF><FixtureType><Geometries>${geometries}</Geometries><DMXModes>
    <DMXMode Name="${mode}" Geometry="Base"><DMXChannels>${channels.join('')}</DMXChannels></DMXMode></DMXModes></FixtureType></GDTF>`,
  });

/** As Capture writes a pixel fixture: numbered dimmers on one geometry. */
export const standIn = (count, mode?) =>
  gdtf(
    '<Geometry Name="Base"/>',
    Array.from({ length: count }, (_, at) => channel('Base', `Dimmer${at + 1}`, at + 1)),
    mode,
  );

export const importBytes = (data, options = {}) => importFile(scratch({ 'a.mvr': data })('a.mvr'), options);

export const importScene = (scene, options = {}, types = {}) => importBytes(zip({ [SCENE]: scene, ...types }), options);

/** An exported scene with each fixture type replaced, or left out where `replace` gives nothing. */
export const withTypes = (data, replace) =>
  zip(
    Object.fromEntries(
      Object.entries(unzipSync(data))
        .map(([name, bytes]) => [name, name === SCENE ? bytes : replace(bytes)])
        .filter(([, bytes]) => bytes),
    ),
  );
