import e131 from 'e131';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeArtNet, encodeArtDmx, encodeArtSync } from '../../src/protocols/artnet.js';
import { decodeRdm, encodeRdm } from '../../src/protocols/rdm.js';
import { decodeSacn, encodeSacnData, encodeSacnSync, sacnSourceName } from '../../src/protocols/sacn.js';
import { artAddress, poll, rdmRequest, todRequest } from '../support/requests.js';
import { cid, ddp, RED, solid, stage } from '../support/stage.js';

const slots = fc.uint8Array({ minLength: 1, maxLength: 512, size: 'max' });
const byte = fc.nat(255);

function discovery(universes, page = 0, lastPage = 0) {
  const packet = Buffer.concat([
    encodeSacnData({ cid: cid(1), name: 'Desk', universe: 1, slots: [] }).subarray(0, 120),
    Buffer.alloc(universes.length * 2),
  ]);
  packet[21] = 8;
  packet.set([0, 0, 0, 1, page, lastPage], 114);
  universes.forEach((universe, n) => packet.writeUInt16BE(universe, 120 + 2 * n));
  return packet;
}

describe('codecs', () => {
  test('ArtDmx comes back as it was written', () => {
    fc.assert(
      fc.property(fc.record({ universe: fc.nat(32767), sequence: byte, physical: byte, slots }), (dmx) => {
        const padded = Uint8Array.from([...dmx.slots, ...(dmx.slots.length % 2 ? [0] : [])]);
        expect(decodeArtNet(encodeArtDmx(dmx))).toEqual({ ...dmx, type: 'dmx', slots: padded, lengthMismatch: false });
      }),
    );
  });

  test('sACN data is byte for byte what the e131 package makes, and reads back', () => {
    fc.assert(
      fc.property(
        fc.record({ universe: fc.integer({ min: 1, max: 63999 }), sequence: byte, priority: fc.nat(200), slots }),
        (data) => {
          const theirs = e131.Client.prototype.createPacket(data.slots.length);
          theirs.setCID(Buffer.from(cid(5)));
          theirs.setSourceName('Desk');
          theirs.setUniverse(data.universe);
          theirs.setPriority(data.priority);
          theirs.setSequenceNumber(data.sequence);
          theirs.getSlotsData().set(data.slots);
          expect(encodeSacnData({ ...data, cid: cid(5), name: 'Desk' })).toEqual(theirs.getBuffer());
          expect(decodeSacn(theirs.getBuffer())).toMatchObject({ ...data, type: 'data', startCode: 0 });
        },
      ),
    );
  });

  test('sACN that overruns, or has too many slots or too high a priority, is refused', () => {
    const packet = (fields) =>
      encodeSacnData({ cid: cid(1), name: '', universe: 1, slots: solid(RED, 512), ...fields });
    const bad = [
      packet().subarray(0, 136),
      packet({ slots: solid(RED, 900) }),
      packet({ priority: 201 }),
      packet({ universe: 0 }),
    ];
    expect(bad.map((each) => decodeSacn(each).cause)).toEqual(['truncated', 'malformed', 'malformed', 'malformed']);
  });

  test('a draft sACN packet is read', () => {
    const packet = Buffer.concat([
      encodeSacnData({ cid: cid(1), name: 'Old', universe: 1, slots: [] }).subarray(0, 76),
      Buffer.from([90, 4, 0, 7, 0x70, 13, 2, 0xa1, 0, 0, 0, 1, 0, 3, 1, 2, 3]),
    ]);
    packet[21] = 3;
    expect(decodeSacn(packet)).toMatchObject({
      universe: 7,
      priority: 90,
      sequence: 4,
      startCode: 0,
      slots: Uint8Array.of(1, 2, 3),
    });
    expect(sacnSourceName(packet)).toBe('Old');
  });

  test('an RDM request that tshark accepts is read and written', () => {
    const frame = Buffer.from('01187ff0000000017ff0000000020001000000200060000447', 'hex');
    expect(decodeRdm(frame)).toMatchObject({ destination: 0x7ff0_0000_0001, commandClass: 0x20, pid: 0x60 });
    expect(encodeRdm(decodeRdm(frame))).toEqual(frame);
  });

  test('universe discovery is gathered over its pages, and forgotten', () => {
    const rig = stage()
      .receive('sacn', discovery([1, 2], 0, 1))
      .receive('sacn', discovery([900], 1, 1));
    const { unusedTraffic } = rig.engine.receiver;
    expect(unusedTraffic.announced(rig.now)).toEqual([{ name: 'Desk', address: '10.0.0.2', universes: [1, 2, 900] }]);
    expect(unusedTraffic.announced(30_000)).toEqual([]);
  });
});

describe('fuzzing', () => {
  const samples = {
    artnet: [
      encodeArtDmx({ universe: 0, slots: solid(RED) }),
      encodeArtSync(),
      poll(22),
      artAddress({ 100: [0x81] }),
      todRequest(0, 1),
      rdmRequest(0, Array(6).fill(255), 0x30, 0x1000, [0]),
    ],
    sacn: [0, 0xdd]
      .map((startCode) =>
        encodeSacnData({ cid: cid(1), name: 'A', universe: 1, slots: solid(RED), startCode, syncAddress: 5 }),
      )
      .concat(encodeSacnSync({ cid: cid(1), syncAddress: 5, sequence: 0 }), discovery([1, 2])),
    ddp: [ddp(0, solid(RED), true), ddp(700, solid(RED), false)],
  };

  test.each(Object.keys(samples))('no %s datagram throws, floods the log or stops a good frame', (protocol) => {
    const rig = stage({ input: { ddp: true, readdress: true }, fps: 10 });
    const edits = fc.array(fc.tuple(fc.nat(130), byte), { maxLength: 4 });
    const mangled = fc
      .tuple(fc.constantFrom(...samples[protocol]), edits, fc.option(fc.nat(1500), { freq: 2 }))
      .map(([sample, changes, length]) => {
        const packet = Buffer.concat([sample], length ?? sample.length);
        for (const [at, value] of changes) packet[at] = value;
        return packet;
      });
    for (const [n, packet] of fc
      .sample(fc.oneof({ weight: 9, arbitrary: mangled }, fc.uint8Array({ maxLength: 700, size: 'max' })), 15_000)
      .entries()) {
      rig.receive(protocol, packet, `10.0.${n % 7}.${n % 200}`).wait(0.5);
    }
    expect(rig.notices.length).toBeLessThan(60);
    expect(rig.engine.receiver.sourceStatuses(rig.now).length).toBeLessThanOrEqual(16);
    expect(rig.drops.foreign + rig.drops.truncated).toBeGreaterThan(1000);
    expect(rig.wait(11_000).sacnWall([1, 2, 3], { source: 77 }).wait(200).look).toBe('1,2,3');
    expect(rig.engine.receiver.sourceStatuses(rig.now).length).toBe(1);
  });

  test('unpatched universes are listed up to a limit, which is said once', () => {
    const rig = stage();
    for (let universe = 2; universe < 5000; universe++) rig.artnet(universe, [1, 2]);
    expect(rig.engine.receiver.unusedTraffic.unpatched(0)).toHaveLength(256);
    expect(rig.notices).toMatchObject([{ event: 'table-full' }]);
  });
});
