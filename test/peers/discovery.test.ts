import { expect, test } from 'vitest';
import { VERSION } from '../../src/common/package.js';
import { privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { describeOnEachReader } from '../support/readers.js';
import { listedIn, poll } from '../support/requests.js';
import { directWall, runBridge } from '../support/running.js';

const STATUS_QUERY = Buffer.of(0x42, 0, 0, 251, 0, 0, 0, 0, 0, 0);

/** Sends a request `count` times from `port`, and gives a function that lists what has come back so far. */
function ask(desk, request, { host, toPort, port = 0, count = 1 }) {
  const asking = desk.script(`
    import { createSocket } from 'node:dgram';
    const request = Buffer.from('${request.toString('hex')}', 'hex');
    const socket = createSocket('udp4').on('message', (packet) => packet.equals(request) || console.log(packet.toString('hex')));
    socket.bind(${port}, () => {
      socket.setBroadcast(true);
      for (let n = 0; n < ${count}; n++) socket.send(request, ${toPort}, '${host}');
    });
    setTimeout(() => socket.close(), 60_000);`);
  return () =>
    String(asking.stdout())
      .split('\n')
      .slice(0, -1)
      .map((line) => Buffer.from(line, 'hex'));
}

describeOnEachReader('being found', () => {
  test("xLights' Discover is answered at its own port, and a flood of it at a limited rate", async () => {
    const computer = await privateComputer();
    const desk = await computer.peer();
    const bridge = await runBridge(computer, directWall({ name: 'Foyer "Süd"', input: { ddp: true } }));
    const replies = ask(desk, STATUS_QUERY, { host: '255.255.255.255', toPort: 4048, count: 200 });
    const { drops } = await eventually(() => [bridge.status()].find(({ packets }) => packets === 200));
    expect(drops.rateLimited).toBeGreaterThan(100);
    await eventually(() => replies().length === 200 - drops.rateLimited);
    const [reply] = replies();
    expect([reply[0], reply[3], reply.readUInt16BE(8)]).toEqual([0x45, 251, reply.length - 10]);
    expect(JSON.parse(reply.subarray(10)).status).toMatchObject({
      man: 'ewd-bridge',
      mod: 'Foyer "Sud"',
      ver: VERSION,
    });
  });

  test('a desk at 2.0.0.5/8 gets its reply on its own cable, and the operator is told', async () => {
    const computer = await privateComputer();
    await computer.peer('lan1', '10.78.0');
    const desk = await computer.peer();
    desk.ip('address flush dev lan0', 'address add 2.0.0.5/8 dev lan0', 'route replace default dev lan0');
    const bridge = await runBridge(computer, directWall({ grid: { columns: 2, rows: 1 } }));
    const replies = ask(desk, poll(), { host: '255.255.255.255', toPort: 6454, port: 6454 });
    const reply = await eventually(() => replies()[0]);
    expect([listedIn(reply), [...reply.subarray(10, 14)].join('.')]).toEqual([[0], '10.77.0.1']);
    await bridge.says(/2\.0\.0\.5 is looking for devices from another subnet .*10\.77\.0\.1/);
  });
});
