import { describe, expect, test } from 'vitest';
import { patchWarnings } from '../../src/diagnosis/patch-summary.js';
import { artAddress, artNet, listedIn, poll, rdmRequest, todRequest } from '../support/requests.js';
import { BLUE, RED, solid, stage } from '../support/stage.js';
import { makeWall } from '../support/walls.js';

const ask = (rig, request, waitMs = 300) =>
  rig
    .receive('artnet', request)
    .wait(waitMs)
    .sent.splice(0)
    .map(({ packet }) => packet);
const textAt = (packet, at) => packet.toString('latin1', at, packet.indexOf(0, at));
const TINY = { scheme: 'pwm', size: { width: 1, height: 1 }, volts: { drive: 20, limit: 20 } };
const wide = (universes) => ({
  panel: TINY,
  grid: { columns: universes, rows: 1 },
  patch: { layout: 'raster', channelsPerUniverse: 3 },
});

describe('ArtPoll', () => {
  test('1,020 universes are each listed once, and more is warned of', () => {
    const replies = ask(stage(wide(1024)), poll(), 1000);
    expect(replies.flatMap(listedIn)).toEqual([...Array(1020).keys()]);
    expect(new Set(replies.map((reply) => reply[211])).size).toBe(255);
    expect(patchWarnings(makeWall(wide(1020)))).toEqual([]);
    expect(patchWarnings(makeWall(wide(1024)))).toEqual([expect.stringContaining('Art-Net universes 1020-1023')]);
  });

  test('a flood is answered at a bounded rate, and leaves room for another console', () => {
    const rig = stage();
    rig.repeat(2000, 1, () => rig.receive('artnet', poll(), '10.0.0.66'));
    rig.receive('artnet', poll(), '10.0.0.5').wait(300);
    expect(rig.sent.filter(({ to }) => to === '10.0.0.66').length).toBeLessThanOrEqual(18);
    expect(rig.sent.filter(({ to }) => to === '10.0.0.5')).toHaveLength(1);
    rig.sent.length = 0;
    rig.repeat(1000, 0.1, (n) =>
      rig.receive('artnet', poll(), `10.1.${n >> 8}.${n & 255}`).receive('artnet', todRequest(0)),
    );
    expect(rig.sent.length).toBeLessThan(2300);
    expect(rig.drops.rateLimited).toBeGreaterThan(15_000);
  });
});

describe('an ArtPoll that asks to be told of changes', () => {
  const watch = (fields = {}) => artNet(0x2000, 22, { 12: [0x02], ...fields });
  const told = (rig, act) => {
    rig.repeat(1500, 25, act);
    return rig.sent.splice(0);
  };

  test('is told once when data starts, when a merge starts, and when it ends', () => {
    const rig = stage();
    ask(rig, watch());
    const one = () => rig.artnetWall(RED);
    const statuses = (act) => told(rig, act).map(({ packet, to }) => [to, packet[182]]);
    expect(statuses(() => undefined)).toEqual([]);
    expect(statuses(one)).toEqual([['10.0.0.2', 0x80]]);
    expect(statuses(() => one().artnetWall(BLUE, { from: '10.0.0.3' }))).toEqual([['10.0.0.2', 0x88]]);
    rig.repeat(9000, 25, one);
    expect(statuses(one)).toEqual([['10.0.0.2', 0x80]]);
  });

  test('hears of what another desk sets, until it polls without the flag', () => {
    const rig = stage();
    const rename = (name) => {
      rig.receive('artnet', artAddress({ 14: name }), '10.0.0.3').wait(600);
      return rig.sent.splice(0).flatMap(({ packet, to }) => (to === '10.0.0.2' ? textAt(packet, 26) : []));
    };
    ask(rig, watch());
    expect(rename('Left')).toEqual(['Left']);
    ask(rig, poll());
    expect(rename('Right')).toEqual([]);
  });

  test('hears only of the pages that changed, and that it targeted', () => {
    const rig = stage(wide(12));
    ask(rig, watch({ 12: [0x22], 14: [0, 7, 0, 0] }));
    const heard = told(rig, () => rig.artnet(5, RED).artnet(9, RED));
    expect(heard.map(({ packet }) => listedIn(packet))).toEqual([[4, 5, 6, 7]]);
  });
});

describe('ArtAddress', () => {
  test('sets the names and the indicators, and is answered', () => {
    const rig = stage({ name: 'Bühne' });
    expect(textAt(ask(rig, poll())[0], 26)).toBe('Buhne');
    const [reply] = ask(rig, artAddress({ 14: 'Left', 32: 'Left wall', 106: [0x04] }));
    expect([textAt(reply, 26), textAt(reply, 44), reply[23] >> 6]).toEqual(['Left', 'Left wall', 1]);
    const [after] = ask(rig, artAddress({ 106: [0x02] }));
    expect([textAt(after, 26), after[23] >> 6]).toEqual(['Left', 3]);
  });

  test("switches a port's merge, and cancels it for the next sender", () => {
    const rig = stage({ grid: { columns: 2, rows: 1 } });
    const both = () => rig.artnetWall(RED).artnetWall(BLUE, { from: '10.0.0.3' }).wait(40).look;
    expect(both()).toBe('255,0,255');
    expect(ask(rig, artAddress({ 106: [0x10] }))[0][182]).toBe(0x8a);
    expect(both()).toBe('0,0,255');
    ask(rig, artAddress({ 106: [0x01] }));
    expect([both(), both()]).toEqual(['255,0,0', '255,0,0']);
  });

  test('moves universes only if the profile allows it', () => {
    const move = artAddress({ 100: [0x84, 0x85], 104: [0x82] });
    const locked = stage();
    expect(listedIn(ask(locked, move)[0])).toEqual([0, 1]);
    expect(locked.notices).toMatchObject([{ event: 'readdress-refused' }]);
    const open = stage({ input: { readdress: true } });
    expect(listedIn(ask(open, move)[0])).toEqual([0x24, 0x25]);
    expect(open.artnet(0x24, solid(RED)).artnet(0x25, solid(RED)).wait(20).look).toBe('255,0,0');
    expect(listedIn(ask(open, artAddress({ 100: [0, 0], 104: [0] }))[0])).toEqual([0, 1]);
  });
});

describe('RDM', () => {
  const [GET, SET] = [0x20, 0x30];
  const uidsOn = (rig, universe) => {
    const [table] = ask(rig, todRequest(universe), 0);
    return Array.from({ length: table[27] }, (_, n) => [...table.subarray(28 + 6 * n, 34 + 6 * n)]);
  };
  const answer = (rig, ...request) => {
    const [reply] = ask(rig, rdmRequest(1, uidsOn(rig, 1)[1], ...request), 0);
    const frame = reply.subarray(24);
    expect(frame.readUInt16BE(frame.length - 2)).toBe(frame.subarray(0, -2).reduce((sum, byte) => sum + byte, 0xcc));
    expect([frame[14], frame[19]]).toEqual([9, request[0] + 1]);
    return frame[15] === 2 ? `NACK ${frame.readUInt16BE(23)}` : frame.subarray(23, -2);
  };

  test('each module has a UID of its own that is the same on every run; other layouts have none', () => {
    const uids = (rig) => [...uidsOn(rig, 0), ...uidsOn(rig, 1)].map((uid) => Buffer.from(uid).toString('hex'));
    expect(uids(stage({ name: 'Foyer' }))).toEqual([0, 1, 2, 3].map((address) => `7ff0f101000${address}`));
    expect(uids(stage({ patch: { layout: 'raster' } }))).toEqual([]);
    expect(ask(stage(), artNet(0x8200, 24, { 22: [1, 1] }), 0)[0][27]).toBe(2);
  });

  test('describes the module', () => {
    const rig = stage();
    const info = answer(rig, GET, 0x0060);
    expect([info.length, info.readUInt16BE(10), info.readUInt16BE(14)]).toEqual([19, 192, 193]);
    expect(answer(rig, GET, 0x0050).toString('hex')).toBe('00800081008200e000e1');
    expect(String(answer(rig, GET, 0x0082))).toBe('Module 3');
    answer(rig, SET, 0x0082, [...Buffer.from('Corner')]);
    expect(String(answer(rig, GET, 0x0082))).toBe('Corner');
    expect(String(answer(rig, GET, 0x00e1, [1]).subarray(3))).toBe('8x8 rgb');
  });

  test.each([
    ['an unknown PID', [GET, 0x0400], 0],
    ['a GET with stray data', [GET, 0x0060, [1]], 1],
    ['a new start address', [SET, 0x00f0, [0, 5]], 4],
    ['a SET of what can only be read', [SET, 0x0060], 5],
    ['identify 2', [SET, 0x1000, [2]], 6],
    ['personality 2', [SET, 0x00e0, [2]], 6],
    ['a sub-device', [GET, 0x0060, [], 1], 9],
  ])('refuses %s with the right NACK', (_, request, reason) => {
    expect(answer(stage(), ...request)).toBe(`NACK ${reason}`);
  });

  const startAt = (channel) => [SET, 0x00f0, [channel >> 8, channel & 255]];
  const MOVABLE = { input: { readdress: true } };

  test.each([false, true])('with readdress %s, a start address is checked before anything else', (readdress) => {
    const rig = stage({ input: { readdress } });
    const requests = [
      [SET, 0x00f0],
      [SET, 0x00f0, [1]],
      [SET, 0x00f0, [0, 1, 0]],
      startAt(0),
      startAt(513),
      startAt(193),
    ];
    expect(requests.map((request) => String(answer(rig, ...request)))).toEqual(
      [1, 1, 1, 6, 6].map((n) => `NACK ${n}`).concat(''),
    );
    expect(rig.notices).toEqual([]);
  });

  test('a module takes its pixels from the address that a desk gives it, as far as they fit', () => {
    const rig = stage(MOVABLE).wait(0);
    expect(answer(rig, ...startAt(322))).toBe('NACK 6');
    expect(answer(rig, ...startAt(321))).toHaveLength(0);
    expect([answer(rig, GET, 0x00f0).readUInt16BE(), answer(rig, GET, 0x0060).readUInt16BE(14)]).toEqual([321, 321]);
    const slots = Uint8Array.from({ length: 512 }, (_, slot) => slot % 251);
    rig.wait(20).artnet(0, slots).artnet(1, slots).wait(200);
    expect(rig.levels).toEqual([0, 192, 0, 320].flatMap((first) => [...slots.subarray(first, first + 192)]));
    expect(answer(rig, GET, 0x00f0).readUInt16BE()).toBe(321);
  });

  test('an address that was acknowledged just before a reload is taken, unless the new wall forbids it', () => {
    const channelAfter = (keys) => {
      const rig = stage(MOVABLE).wait(0);
      rig.engine.node.responders.moves.set(3, 321);
      rig.engine.reload(makeWall(keys));
      return rig.wait(50).engine.wall.modules[3].channel;
    };
    expect([channelAfter(MOVABLE), channelAfter({})]).toEqual([321, 193]);
  });

  test('two modules change places by way of an overlap, and what ArtAddress set stays', () => {
    const rig = stage(MOVABLE).wait(0);
    ask(rig, artAddress({ 100: [0x84], 106: [0x11] }));
    const slots = [...solid(RED, 192), ...solid(BLUE, 192)];
    const after = (module, channel) => {
      ask(rig, rdmRequest(1, uidsOn(rig, 1)[module], ...startAt(channel)), 50);
      rig.artnet(4, slots).artnet(1, slots).wait(200);
      return [0, 1, 2, 3].map((index) => rig.levels[192 * index]);
    };
    expect(after(1, 1)).toEqual([255, 0, 255, 255]);
    expect(after(0, 193)).toEqual([255, 0, 0, 255]);
    const [reply] = ask(rig, poll());
    expect([listedIn(reply), reply[183] & 0x02]).toEqual([[4, 1], 0x02]);
  });

  test('identify flashes that module slowly, then hands it back', () => {
    const rig = stage().wait(0).artnetWall(RED);
    answer(rig, SET, 0x1000, [1]);
    expect(rig.wait(2900).looks).toEqual(['255,0,0 + 255,255,255', '0,0,0 + 255,0,0', '255,0,0 + 255,255,255']);
    expect(rig.levels.slice(0, 576)).toEqual([...solid(RED, 576)]);
    expect(ask(rig, rdmRequest(1, Array(6).fill(255), SET, 0x1000, [0]))).toEqual([]);
    expect(rig.look).toBe('255,0,0');
  });

  test('a bad checksum, or another UID, gets no answer', () => {
    const rig = stage();
    const request = rdmRequest(1, uidsOn(rig, 1)[0], GET, 0x0060);
    request[request.length - 1] ^= 1;
    expect([...ask(rig, request), ...ask(rig, rdmRequest(1, uidsOn(rig, 0)[0], GET, 0x0060))]).toEqual([]);
    expect(rig.drops.malformed).toBe(1);
  });
});
