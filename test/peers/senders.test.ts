import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { encodeArtDmx } from '../../src/protocols/artnet.js';
import { pcapngHeader, pcapngPacket } from '../../src/protocols/capture/write.js';
import { encodeSacnData } from '../../src/protocols/sacn.js';
import { repo, scratch } from '../support/files.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { hasProgram } from '../support/processes.js';
import { poll, rdmRequest, todRequest } from '../support/requests.js';
import { directWall, runBridge } from '../support/running.js';
import { cid, RED, solid, stage } from '../support/stage.js';

const VALUES = Array.from({ length: 192 }, (_, channel) => channel + 20);
const hasDmxTs = existsSync(repo('node_modules/dmx-ts'));

const SENDERS = {
  artnet: `require('artnet')({ host: '127.0.0.1', refresh: 200 }).set(0, 1, values)`,
  e131: `
    const client = new (require('e131').Client)(1);
    const packet = client.createPacket(192);
    packet.setUniverse(1);
    packet.getSlotsData().set(values);
    setInterval(() => client.send(packet), 50);`,
  'dmx-ts over Art-Net': `
    const driver = new (require('dmx-ts').ArtnetDriver)('127.0.0.1', { dmxlibOptions: { listen: 6455 } });
    driver.init().then(() => driver.update({ ...values }));`,
  'dmx-ts over sACN': `
    const driver = new (require('dmx-ts').SACNDriver)(1);
    driver.init().then(() => setInterval(() => driver.update(Object.fromEntries(values.map((value, n) => [n + 1, value]))), 50));`,
};

describe.skipIf(!hasNamespaces)('senders that we did not write', () => {
  test.for(Object.keys(SENDERS))('%s drives the wall', async (name, { skip }) => {
    skip(name.startsWith('dmx-ts') && !hasDmxTs, 'dmx-ts is not installed');
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall({ grid: { columns: 1, rows: 1 } }));
    computer.start(
      process.execPath,
      ['-e', `const values = ${JSON.stringify(VALUES)}; setTimeout(process.exit, 60_000); ${SENDERS[name]}`],
      { cwd: repo() },
    );
    await bridge.shows(new Map([[0, VALUES]]));
  });
});

test.skipIf(!hasProgram('tshark'))(
  'tshark decodes every kind of packet that we send, in the file that we record',
  () => {
    const rig = stage({ name: 'Foyer' }).receive('artnet', poll()).wait(300).receive('artnet', todRequest(0));
    const uid = [...rig.sent[1].packet.subarray(28, 34)];
    const gets = [0x50, 0x60, 0x80, 0x81, 0x82, 0xc0, 0xe0, 0xf0, 0x1000, 0x400].map((pid) => [0x20, pid]);
    for (const request of [...gets, [0x20, 0xe1, [1]], [0x30, 0x1000, [1]]])
      rig.receive('artnet', rdmRequest(0, uid, ...request));
    const sacn = (options) =>
      encodeSacnData({ cid: cid(1), name: 'Bühne', universe: 7, slots: solid(RED, 512), options });
    const packets = [
      ...rig.sent.map(({ packet }) => [6454, packet]),
      [6454, encodeArtDmx({ universe: 300, slots: solid(RED) })],
      [5568, sacn(0)],
      [5568, sacn(0x40)],
    ];
    const file = scratch()('sent.pcapng');
    const blocks = packets.map(([port, payload], n) =>
      pcapngPacket({ address: '10.0.0.9', sourcePort: port, port, payload }, 1.7e12 + n),
    );
    writeFileSync(file, Buffer.concat([pcapngHeader(), ...blocks]));

    const options = [
      '--enable-heuristic',
      'acn',
      '-o',
      'acn.dmx_enable:TRUE',
      '-o',
      'ip.check_checksum:TRUE',
      '-r',
      file,
    ];
    const tshark = (...args) => execFileSync('tshark', [...options, ...args], { encoding: 'utf8', stdio: 'pipe' });
    expect(tshark('-Y', '_ws.malformed || _ws.expert.severity >= warning')).toBe('');
    const layers = tshark('-T', 'fields', '-e', 'frame.protocols')
      .trim()
      .split('\n')
      .map((line) => line.split('udp:')[1].split(':').slice(0, 2).join(':'));
    expect(layers).toEqual([
      'artnet',
      'artnet',
      ...Array(12).fill('artnet:rdm'),
      expect.stringMatching(/^artnet/),
      'acn',
      'acn',
    ]);
    const detail = tshark('-V');
    for (const line of ['Long Name: Foyer', 'UID Total: 2', 'DMX Footprint: 192', 'Universe: 300'])
      expect(detail.toLowerCase()).toContain(line.toLowerCase());
    expect(detail.match(/Checksum Status: Good/gi).length).toBeGreaterThanOrEqual(12);
  },
);
