import { expect, test } from 'vitest';
import { gridLevels, lastLevels } from '../support/literal.js';
import { privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { describeOnEachReader } from '../support/readers.js';
import { directWall, runBridge, sender } from '../support/running.js';

const flat = (value, columns, rows) => gridLevels(() => [value, value, value], columns, rows);
const multicast = (computer, value, universes = 6, fields = '{}') =>
  sender(
    computer,
    `for (let n = 0; n < 300; n++) { for (let u = 1; u <= ${universes}; u++) await send(sacn(u, ${value}, { sequence: n & 255, ...${fields} }), 5568, sacnGroup(u)); await sleep(100); }`,
  );

describeOnEachReader('real networks', () => {
  test('300 multicast universes with default kernel settings, and unicast too, are each read once', async () => {
    const computer = await privateComputer();
    const desk = await computer.peer();
    const bridge = await runBridge(computer, directWall({ grid: { columns: 30, rows: 20 } }));
    await sender(
      desk,
      `for (let u = 1; u <= 300; u++) { await send(sacn(u, 8), 5568, sacnGroup(u)); if (u % 50 === 0) await sleep(20); } await send(sacn(1, 8, { sequence: 1 }), 5568, '10.77.0.1')`,
    ).exited;
    await bridge.shows(flat(8, 30, 20));
    const { packets, universes } = bridge.status();
    expect([packets, universes.map((universe) => universe.packets)]).toEqual([301, [2, ...Array(299).fill(1)]]);
  });

  test('a burst that comes while the bridge is busy is all kept, or the small buffer is reported', async () => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall({ grid: { columns: 16, rows: 8 } }));
    bridge.child.kill('SIGSTOP');
    await sender(
      computer,
      `for (let n = 0; n < 4; n++) for (let u = 1; u <= 64; u++) await send(sacn(u, n, { sequence: n }), 5568, '127.0.0.1')`,
    ).exited;
    bridge.child.kill('SIGCONT');
    await eventually(() => bridge.status().packets === 256 || /receive buffer is small/.test(bridge.stderr));
    expect(bridge.status().drops.bufferOverflow === 0 || /rmem_max/.test(bridge.stderr)).toBe(true);
  });

  test('an interface that comes up late, goes down, or is replaced is joined again', async () => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall());
    const show = async (desk, value) => {
      const sending = multicast(desk, value, 6, `{ cid: new Uint8Array(16).fill(${value}), priority: ${value} }`);
      await bridge.shows(flat(value));
      await sending.stop();
    };
    const desk = await computer.peer();
    await show(desk, 1);
    computer.ip('link set lan0 down');
    await bridge.says(/lan0 \(10.77.0.1\) is down/);
    computer.ip('link set lan0 up');
    await show(desk, 2);
    computer.ip('link delete lan0');
    await show(await computer.peer(), 3);
  });

  test.each([
    ['input.interfaces', { input: { interfaces: ['lan1'] } }, []],
    ['--bind', {}, ['--bind', '10.78.0.1']],
  ])('%s hears unicast, broadcast and multicast there, and nothing from elsewhere', async (_, keys, flags) => {
    const computer = await privateComputer();
    const [other, chosen] = [await computer.peer(), await computer.peer('lan1', '10.78.0')];
    const bridge = await runBridge(computer, directWall(keys), flags);
    const sendAll = (desk, net, value) =>
      sender(
        desk,
        `
        await send(artnet(0, ${value}), 6454, '${net}.1'); await send(artnet(1, ${value}), 6454, '${net}.255'); await send(artnet(2, ${value}), 6454, '255.255.255.255');
        await send(sacn(4, ${value}), 5568, '${net}.1'); await send(sacn(5, ${value}), 5568, sacnGroup(5)); await send(sacn(6, ${value}), 5568, sacnGroup(6))`,
      ).exited;
    await sendAll(other, '10.77.0', 200);
    await sendAll(chosen, '10.78.0', 9);
    await bridge.shows(flat(9));
    expect(bridge.status().packets).toBe(6);
  });

  test('the group of a sync address is joined by itself', async () => {
    const computer = await privateComputer();
    const desk = await computer.peer();
    const bridge = await runBridge(computer, directWall());
    sender(
      desk,
      `for (let n = 0; n < 300; n++) { await send(sacn(1, 1, { sequence: n & 255, syncAddress: 50 }), 5568, sacnGroup(1)); await send(encodeSacnSync({ cid, syncAddress: 50, sequence: n & 255 }), 5568, sacnGroup(50)); await sleep(100); }`,
    );
    expect(await eventually(() => bridge.status().sources.find(({ sync }) => sync === 'held'))).toMatchObject({
      name: 'Desk',
    });
  });

  test('a bridge with --modules joins, and drives, only its part', async () => {
    const computer = await privateComputer();
    const desk = await computer.peer();
    const bridge = await runBridge(computer, directWall(), ['--modules', '4-7']);
    expect(
      computer
        .run('ip', ['maddress', 'show', 'dev', 'lan0'])
        .match(/239\.255\.0\.\d+/g)
        .sort(),
    ).toEqual(['239.255.0.3', '239.255.0.4']);
    multicast(desk, 6);
    await eventually(() => lastLevels(bridge.stream()).size === 4);
    expect(lastLevels(bridge.stream())).toEqual(new Map([...flat(6)].slice(4, 8)));
  });
});
