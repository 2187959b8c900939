// Faults that users of other pixel controllers have reported. The two that need real sockets are in peers/network.test.ts.
import { describe, expect, test } from 'vitest';
import { encodeArtDmx } from '../../src/protocols/artnet.js';
import { artNet, listedIn, poll, targetedPoll } from '../support/requests.js';
import { BLACK, BLUE, GREEN, RED, seeded, shuffled, solid, stage } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

describe('mapping', () => {
  test.each([
    [510, { layout: 'raster' }],
    [512, { layout: 'raster', channelsPerUniverse: 512 }],
    [512, { layout: 'stream' }],
    [384, { layout: 'modules' }],
  ])('colours do not rotate after the first universe at %i slots (%o)', (first, patch) => {
    const red = solid(RED, 768);
    const rig = stage({ patch }).artnet(0, red.subarray(0, first)).artnet(1, red.subarray(first));
    expect(rig.wait(20).look).toBe('255,0,0');
  });

  test('the end of a large matrix lights, and a patch past the last universe is refused', () => {
    const rig = stage({ grid: { columns: 6, rows: 6 }, patch: { layout: 'raster', artnet: 15 } });
    for (let universe = 15; universe <= 28; universe++) rig.artnet(universe, solid(BLUE, 510));
    expect(rig.wait(20).look).toBe('0,0,255');
    expect(() => makeWall({ patch: { artnet: 32767 } })).toThrow(/would be Art-Net 32768.*Set patch.artnet to 32766/);
  });

  test('Art-Net universe 0 works, a console that is one off is named, and sACN 0 is refused', () => {
    expect(stage().artnetWall(RED).wait(20).look).toBe('255,0,0');
    const rig = stage().artnet(1, solid(RED)).artnet(2, solid(RED)).wait(20);
    expect(rig.engine.receiver.unusedTraffic.unpatched(rig.now)).toMatchObject([{ protocol: 'artnet', universe: 2 }]);
    expect(rig.warnings).toMatchObject([
      {
        message: 'Data comes for Art-Net universes 1-2, while the wall starts at 0.',
        cure: expect.stringContaining('patch.artnet to 1'),
      },
    ]);
    expect(() => makeWall({ patch: { sacn: 0 } })).toThrow(/patch.sacn is 0, but must be a whole number from 1/);
  });
});

describe('lengths', () => {
  const withLength = (stated, bytes, value) =>
    artNet(0x5000, 18 + bytes, { 16: [stated >> 8, stated & 255], 18: solid([value], bytes) });

  test('short and odd packets change only their own slots', () => {
    const rig = stage()
      .artnet(0, solid([50], 512))
      .receive('artnet', withLength(12, 12, 255))
      .receive('artnet', withLength(3, 3, 9));
    expect(rig.wait(40).levels.slice(0, 384)).toEqual([...solid([9], 3), ...solid([255], 9), ...solid([50], 372)]);
  });

  test.each([
    [514, 512, 512],
    [512, 10, 10],
    [4, 512, 4],
    [900, 900, 512],
  ])('Length %i with %i bytes uses %i slots and spills nowhere', (stated, bytes, used) => {
    const rig = stage({ patch: { layout: 'stream' } }).artnet(1, solid([1], 512));
    rig.receive('artnet', withLength(stated, bytes, 7)).wait(20);
    expect(rig.levels).toEqual([...solid([7], used), ...solid([0], 512 - used), ...solid([1], 256)]);
    expect(rig.drops.lengthMismatch).toBe(1);
  });

  test('every truncation of a valid packet is counted', () => {
    const rig = stage();
    const packet = encodeArtDmx({ universe: 0, slots: solid(RED, 512) });
    for (let length = 0; length < packet.length; length++) rig.receive('artnet', packet.subarray(0, length));
    expect(rig.drops.foreign + rig.drops.truncated + rig.drops.lengthMismatch).toBe(packet.length);
  });
});

describe('sequence numbers', () => {
  test('each universe has its own', () => {
    const rig = stage();
    rig.repeat(1000, 25, (n) =>
      rig.sacn(1, solid([n]), { sequence: 100 + n }).sacn(2, solid([n]), { sequence: 90 + n }),
    );
    expect(rig.looks).toHaveLength(40);
    expect(rig.drops.outOfOrder).toBe(0);
  });

  test.each([
    ['far from the last', (rig) => rig.sacnWall(RED, { sequence: 100 }).wait(25)],
    ['after silence', (rig) => rig.sacnWall(RED, { sequence: 10 }).wait(3000)],
    [
      'after a terminate',
      (rig) => rig.sacnWall(RED, { sequence: 10 }).wait(25).sacnWall(RED, { sequence: 11, options: 0x40 }),
    ],
  ])('a restart at 0 is taken at once %s', (_, before) => {
    expect(before(stage()).sacnWall(BLUE, { sequence: 0 }).wait(20).look).toBe('0,0,255');
  });

  test('a restart just behind the last number resumes when it catches up', () => {
    const rig = stage().sacnWall(RED, { sequence: 10 }).wait(25);
    rig.repeat(300, 25, (n) => rig.sacnWall([n], { sequence: n }));
    expect(rig.looks).toEqual(['255,0,0', '10,10,10', '11,11,11']);
  });

  test('a late packet is dropped, and does not move the count back', () => {
    const rig = stage();
    for (const sequence of [10, 8, 9]) rig.sacnWall([sequence], { sequence }).wait(25);
    expect(rig.looks).toEqual(['10,10,10']);
  });

  test.each(['sacnWall', 'artnetWall'])('a sender that never counts is still shown (%s)', (send) => {
    const rig = stage();
    rig.repeat(1250, 25, (n) => rig[send]([n], { sequence: 0 }));
    expect(rig.looks).toHaveLength(50);
    expect(rig.warnings.map(({ message }) => message)).toEqual(
      send === 'sacnWall' ? [expect.stringMatching(/"Desk 1".* is stuck/)] : [],
    );
  });

  test('a sender that never counts is not lost while its picture is still', () => {
    const rig = stage({ input: { onLoss: 'blank' } });
    expect(rig.repeat(8000, 800, () => rig.sacnWall(RED, { sequence: 0 })).looks).toEqual(['255,0,0']);
  });
});

describe('several sources', () => {
  test('other start codes never reach the wall', () => {
    const rig = stage();
    rig.repeat(4000, 25, (n) => {
      rig.sacnWall(BLACK);
      if (n % 40 === 5) rig.sacnWall([100], { startCode: 0xdd }).sacnWall([200], { startCode: 0x17 });
      if (n % 40 === 9) rig.receive('artnet', artNet(0x5100, 402, { 13: [0x91], 16: [1, 128], 18: solid([200]) }));
    });
    expect(rig.looks).toEqual(['0,0,0']);
  });

  test.each([
    ['falls silent', 2475, 2520],
    ['terminates', 0, 20],
  ])(
    'the highest priority wins, preview never does, and the backup follows when the main %s',
    (how, earliest, latest) => {
      const rig = stage();
      const others = () =>
        rig.sacnWall(BLUE, { source: 2 }).sacnWall(GREEN, { source: 3, priority: 200, options: 0x80 });
      rig.repeat(1000, 25, () => rig.sacnWall(RED, { priority: 150 }) && others());
      if (how === 'terminates') for (let n = 0; n < 3; n++) rig.sacnWall(GREEN, { priority: 150, options: 0x40 });
      rig.repeat(4000, 25, others);
      expect(rig.looks).toEqual(['255,0,0', '0,0,255']);
      const after = rig.ticks.find(({ look }) => look === '0,0,255').at - 1000;
      expect(after).toBeGreaterThanOrEqual(earliest);
      expect(after).toBeLessThanOrEqual(latest);
    },
  );

  test('two Art-Net senders merge, a third is reported once, and a silent one leaves after 10 s', () => {
    const rig = stage();
    const second = () => rig.artnetWall([0, 0, 100], { from: '127.0.0.3' });
    rig.repeat(
      1000,
      25,
      () => rig.artnetWall([200, 0, 0], { from: '127.0.0.2' }) && second().artnetWall([255], { from: '127.0.0.4' }),
    );
    expect(rig.notices.filter(({ event }) => event === 'too-many-sources')).toMatchObject([
      { message: expect.stringContaining('127.0.0.4') },
    ]);
    expect(rig.repeat(9950, 25, second).looks).toEqual(['200,0,100']);
    expect(rig.repeat(100, 25, second).looks).toEqual(['200,0,100', '0,0,100']);
  });
});

describe('sync', () => {
  test('data that names a sync address is shown, then held once sync comes, then free at address 0', () => {
    const rig = stage();
    expect(rig.sacnWall(RED, { syncAddress: 50 }).wait(25).look).toBe('255,0,0');
    expect(rig.engine.receiver.syncAddresses(rig.now)).toEqual([50]);
    expect(rig.sacnSync(50).sacnWall(BLUE, { syncAddress: 50 }).wait(500).look).toBe('255,0,0');
    expect(rig.sacnSync(50).wait(20).look).toBe('0,0,255');
    rig.sacnWall(RED, { syncAddress: 50 }).wait(25).sacnWall(GREEN).wait(20).sacnSync(50).wait(20);
    expect(rig.looks).toEqual(['255,0,0', '0,0,255', '0,255,0']);
  });

  test('shuffled universes never mix, and one that stops delays the rest by a tick at most', () => {
    const rig = stage({ grid: { columns: 7, rows: 2 } });
    const random = seeded(13);
    const frame = (value, universes) => {
      for (const universe of shuffled(universes, random)) rig.artnet(universe, solid([value])).wait(0.28);
    };
    rig.repeat(4000, 20.7, (n) => frame(n, [0, 1, 2, 3, 4, 5, 6]));
    expect(rig.looks).toEqual(Array.from({ length: 194 }, (_, n) => `${n},${n},${n}`));
    for (let value = 200; value < 220; value++) {
      frame(value, [0, 1, 2, 3, 4, 5]);
      expect(rig.wait(2 * (1000 / 60)).look).toBe(`193,193,193 + ${value},${value},${value}`);
    }
  });
});

describe('discovery', () => {
  test.each([
    ['14 bytes', poll(14), 1],
    ['18 bytes', poll(18), 1],
    ['22 bytes', poll(22), 1],
    ['our range', targetedPoll(1, 300), 1],
    ['another range', targetedPoll(2, 300), 0],
  ])('a poll of %s', (_, request, replies) => {
    const { sent } = stage().receive('artnet', request, '10.0.0.5').wait(1000);
    expect(sent.map(({ packet, to }) => [packet.length, to])).toEqual(Array(replies).fill([239, '10.0.0.5']));
  });

  test('a console that sends only what is advertised lights the whole wall', () => {
    const rig = stage({ grid: { columns: 6, rows: 2 }, patch: { artnet: 14 } });
    const replies = rig
      .receive('artnet', poll())
      .wait(1000)
      .sent.map(({ packet }) => packet);
    expect(replies.map((reply) => [reply[211], listedIn(reply)])).toEqual([
      [1, [14, 15]],
      [2, [16, 17, 18, 19]],
    ]);
    for (const universe of replies.flatMap(listedIn)) rig.artnet(universe, solid(RED));
    expect(rig.wait(20).look).toBe('255,0,0');
  });
});
