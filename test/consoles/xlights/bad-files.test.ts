import { expect, test } from 'vitest';
import { InputError } from '../../../src/common/errors.js';
import { exportWall } from '../../../src/consoles/formats.js';
import { ProfileError } from '../../../src/profile/source.js';
import { scratch } from '../../support/files.js';
import { seeded } from '../../support/stage.js';
import { makeWall } from '../../support/walls.js';
import { importFile } from '../workspaces.js';
import { ddp, importModel, importShowOf, matrix, model, universes } from './show-files.js';

const custom = (CustomModel, more = {}) => model({ DisplayAs: 'Custom', CustomModel, ...more });
const line = (name, StartChannel, more = {}) => model({ name, DisplayAs: 'Single Line', StartChannel, ...more });
const chain = Array.from({ length: 1500 }, (_, index) => line(index, `>${index + 1}:1`));

test.each([
  [[matrix(), matrix({ name: 'Roof' })], /2 matrices.*--group[^]*"Roof" \(Horiz Matrix\)/],
  [[], /no matrix or custom model/],
  [line('Wall', 1), /"Wall" is of the kind "Single Line"/],
  [matrix({ parm1: 12 }), /16x12 and is not whole 8x8 modules.*--panel/],
  [matrix({ parm1: 0 }), /has no nodes/],
  [matrix({ parm2: 'many' }), /parm2 .* "many"/],
  [matrix({ parm1: 4e6, parm2: 4e6 }), /the limit is 4,000,000 pixels/],
  [matrix({ StringType: 'Single Color White' }), /light as one/],
  [matrix({ StringType: 'Superstring' }), /"Superstring"/],
  [matrix({ StringType: 'RGBW Nodes' }), /unused channels between its pixels/],
  [matrix({ StartChannel: 'soon' }), /not a start channel/],
  [matrix({ StartChannel: '0' }), /channels outside 1 to/],
  [matrix({ StartChannel: '9999999999' }), /channels outside 1 to/],
  [matrix({ StartChannel: '!B:1' }), /no such controller/],
  [matrix({ StartChannel: '#9:1' }), /no such universe/],
  [matrix({ StartChannel: '>Gone:1' }), /no model of that name/],
  [[matrix({ StartChannel: '>A:1' }), line('A', '@Wall:1')], /leads back to itself/],
  [[matrix({ StartChannel: '>0:1' }), ...chain], /limit of 1,000 models/],
  [[matrix({ StartChannel: '>A:1' }), line('A', 1, { parm1: 4e6 })], /limit of 1,000,000 strings/],
  [[matrix({ StartChannel: '>A:1' }), line('A', 1, { DisplayAs: 'Hologram' })], /size is not known/],
  [custom(',,;,,'), /has no nodes/],
  [custom('1,x'), /"x" among its cells/],
  [custom('1|2'), /several layers/],
  [custom('1,2;2,3'), /same channels in cells 1,0 and 0,1/],
  [custom('', { CustomModelCompressed: '1,99999,99999' }), /the limit is 4,000,000 pixels/],
])('a layout is refused: case %#', (models, message) => {
  const attempt = () => importShowOf(models, ddp('A', 9000));
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(message);
});

test.each([
  [universes('A', 'E131', 1, [500, 500]), /cut by the end of universe 1, which has 500/],
  [universes('A', 'E131', 0, [510, 510]), /cannot use E1.31 universe 0/],
  [[universes('A', 'E131', 3, [510]), universes('B', 'E131', 3, [510])], /cannot use E1.31 universe 3/],
  [[universes('A', 'E131', 3, [510]), ddp('B', 510)], /different protocols/],
  [[ddp('A', 510, 0), ddp('B', 510, 0)], /turn on Keep Channel Numbers/],
  [universes('A', 'E131', 1, [513]), /xlights_networks.xml:2:.*MaxChannels/],
  ['<network NetworkType="E131" BaudRate="1" MaxChannels="1" NumUniverses="999999999"/>', /limit of 200,000 outputs/],
  ['<Controller', /xlights_networks.xml.*damaged/],
])('controllers are refused: case %#', (controllers, message) => {
  expect(() => importShowOf(matrix(), controllers)).toThrow(message);
});

test('a wall whose map could not be loaded is refused', () => {
  const vast = matrix({ DisplayAs: 'Vert Matrix', parm1: 1024, parm2: 1024 });
  expect(() => importShowOf(vast, ddp('A', 3 << 20))).toThrow(
    /needs a map, which would be larger than the limit of 16 MB/,
  );
});

test('a wrong name, folder or file is named for what it is', () => {
  expect(() => importShowOf(matrix(), [], { group: 'Wal' })).toThrow(/Did you mean "Wall"/);
  expect(() => importFile(scratch()())).toThrow(/has no xlights_rgbeffects.xml/);
  expect(() => importModel('PSEQ\0\0\0\0')).toThrow(/an .fseq sequence/);
  expect(() => importModel('<xsequence/>')).toThrow(/holds no layout/);
  expect(() => importModel('<dmxmodel name="Spot"/>')).toThrow(/of the kind "dmxmodel"/);
  expect(() => importModel('<custommodel><ewdBridge version="2"/></custommodel>')).toThrow(/a newer ewd-bridge/);
  expect(() => importModel(Buffer.alloc(33 << 20, '<custommodel '))).toThrow(/limit of 32 MB/);
});

test('damaged shows are refused, or give a profile that loads', () => {
  const random = seeded(18);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const VALUES = [
    '',
    '0',
    '1',
    '-1',
    '8',
    '511',
    '512',
    '32767',
    '63999',
    '2147483000',
    '4294967295',
    '1e9',
    'true',
    'DDP',
    'ArtNet',
    '>Wall:1',
    '#1:2',
    '1,2;3',
  ];
  const damage = (text) => {
    const values = [...text.matchAll(/"[^"]*"/g)];
    const { 0: old, index } = pick(values);
    const value = random() < 0.8 ? pick(VALUES) : old.slice(1, random() * old.length).replace('"', '');
    return `${text.slice(0, index)}"${value}"${text.slice(index + old.length)}`;
  };
  const own = Buffer.from(exportWall(makeWall(), 'xlights').files[0].data).toString();
  const models =
    matrix({ StartChannel: '>Line:1', Advanced: 0, String2: 901 }) + line('Line', '!A:1', { parm1: 1, parm2: 9 });
  const controllers = () => pick([universes('A', 'E131', 1, [510, 510, 510]), ddp('B', 30) + ddp('A', 900, 0)]);
  let imported = 0;
  for (let round = 0; round < 300; round++) {
    try {
      if (round % 3 === 0) importModel(damage(own));
      else importShowOf(damage(models), round % 3 === 1 ? damage(controllers()) : controllers());
      imported++;
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof ProfileError) throw error;
    }
  }
  expect(imported).toBeGreaterThan(50);
});
