import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { directWall, dist } from '../support/running.js';
import { makeWall } from '../support/walls.js';
import { PLACES } from './far-ends.js';
import { startOutput } from './show.js';

const isDiscovery = ({ bytes }) => bytes.readUInt32BE(18) === 8;

describe('an sACN relay', () => {
  async function relay() {
    const place = await PLACES.sacn();
    const { packets } = await place.start();
    const rig = startOutput(makeWall(), place.to, { isTicking: false });
    await rig.becomes('up');
    const show = async (seed) => {
      await eventually(() => rig.output.isReady);
      const levels = rig.show(seed);
      rig.tick();
      return () => packets.filter(({ bytes }) => bytes.subarray(126, 510).equals(levels.subarray(0, 384)));
    };
    return { packets, show };
  }

  it('sends a new look three times, each with its own sequence number', async () => {
    const { show } = await relay();
    const sends = [];
    for (const seed of [1, 2]) {
      sends.push(await show(seed));
      await eventually(() => sends.at(-1)().length === 3);
    }
    expect(sends.map((sent) => sent().map(({ bytes }) => bytes[111]))).toEqual([
      [0, 1, 2],
      [3, 4, 5],
    ]);
  });

  it('announces its universes every 10 s', async () => {
    const intervals = vi.spyOn(globalThis, 'setInterval');
    onTestFinished(() => intervals.mockRestore());
    const { packets, show } = await relay();
    await show(1);
    intervals.mock.calls.find(([, ms]) => ms === 10_000)[0]();
    await eventually(() => packets.filter(isDiscovery).length === 2);
    const { bytes } = packets.find(isDiscovery);
    // E1.31 section 8: the layer's length and vector, page 0 of 0, and universes 40 and 41.
    expect(bytes.toString('hex', 112)).toBe('700c' + '00000001' + '0000' + '0028' + '0029');
    expect(bytes.subarray(22, 38)).toEqual(packets.find((each) => !isDiscovery(each)).bytes.subarray(22, 38));
  });
});

describe.skipIf(!hasNamespaces)('an Art-Net relay (needs a network namespace)', () => {
  it.each([
    ['a node that is also the console', true, '10.77.0.2'],
    ['a program on this computer', false, '127.0.0.1'],
  ])('sends from port 6454 to %s, and the bridge still hears it', async (_, isFar, host) => {
    const computer = await privateComputer();
    const node = (isFar ? await computer.peer() : computer).script(`
      import { createSocket } from 'node:dgram';
      import { encodeArtDmx } from ${dist('protocols/artnet.js')};
      const socket = createSocket({ type: 'udp4', reuseAddr: true }).bind(6454, '${host}');
      let level = 1;
      // Each look that comes back is answered with the next.
      socket.on('message', (bytes, { port }) => {
        if (bytes[14] === 40 && bytes[18] === level) console.error('level', level++, 'from', port);
      });
      const packet = () => encodeArtDmx({ universe: 0, slots: new Uint8Array(512).fill(level) });
      setInterval(() => socket.send(packet(), 6454, '${isFar ? '10.77.0.1' : '127.0.0.2'}'), 25);`);
    const wall = directWall({ grid: { columns: 2, rows: 1 } });
    computer.cli(['run', wall, '--no-web', '--out', `artnet://${host}?universe=40`]);
    await node.says(/level 5 from/);
    expect(new Set(node.stderr.match(/from \d+/g))).toEqual(new Set(['from 6454']));
  });
});

describe.skipIf(!hasNamespaces)('two bridges in one process (needs a network namespace)', () => {
  it("each ignores its own relay, and hears the other's", async () => {
    const computer = await privateComputer();
    const wall = (patch) => JSON.stringify(directWall({ grid: { columns: 2, rows: 1 }, patch }));
    // The first relays to both protocols: sACN comes back to its own port, and Art-Net reaches the second.
    const bridges = computer.script(`
      import { createSocket } from 'node:dgram';
      import { loadWall, startBridge } from ${dist('index.js')};
      import { encodeSacnData } from ${dist('protocols/sacn.js')};
      const outputs = ['sacn://127.0.0.1?universe=40', 'artnet://127.0.0.1?universe=40'];
      const first = await startBridge(loadWall(${wall({ artnet: false })}), { outputs });
      const second = await startBridge(loadWall(${wall({ artnet: 40, sacn: false })}));
      const socket = createSocket('udp4');
      const look = { cid: new Uint8Array(16).fill(3), name: 'Desk', universe: 1, slots: new Uint8Array(512).fill(77) };
      let sequence = 0;
      setInterval(() => {
        socket.send(encodeSacnData({ ...look, sequence: sequence++ % 256 }), 5568, '127.0.0.1');
        const [one, two] = [first.status(), second.status()];
        if (one.drops.ownRelay > 0 && second.channelValues(1)?.[0] === 77)
          console.error('heard', JSON.stringify([one.unpatched, two.drops.ownRelay]));
      }, 25);`);
    await bridges.says(/^heard .*\n/m);
    expect(bridges.stderr).toMatch(/^heard \[\[\],0\]$/m);
  });
});
