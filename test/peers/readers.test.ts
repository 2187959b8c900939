import { copyFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readStream } from '../../src/stream/read-stream.js';
import { repo, scratch } from '../support/files.js';
import { gridLevels, levelsIn } from '../support/literal.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { cli, eventually, hasProgram } from '../support/processes.js';
import { describeOnEachReader, hasBatchedReader } from '../support/readers.js';
import { directWall, runBridge, sender } from '../support/running.js';

const flat = (value) => gridLevels(() => [value, value, value]);
const withEnv = (computer, env) => ({
  ...computer,
  cli: (args) => computer.cli(args, { env: { ...process.env, ...env } }),
});
const artnetWall = (value, host) => `for (let u = 0; u < 6; u++) await send(artnet(u, ${value}), 6454, '${host}')`;
/** Each level that a stream's modules began with. */
const levelsSeen = (bytes) =>
  new Set(readStream(bytes).records.flatMap((record) => (record.kind === 1 ? levelsIn(record, 0)[0] : [])));

describeOnEachReader('reading packets', (reader) => {
  test('the status names the reader, and datagrams of any length are read whole', async () => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall({ input: { ddp: true } }));
    await sender(
      computer,
      `for (const length of [0, 1, 65507]) await send(Buffer.alloc(length), 4048, '127.0.0.1');
      await send(Buffer.concat([Buffer.of(0x41, 0, 0x0b, 1, 0, 0, 0, 0, 9, 0), Buffer.alloc(2304, 7)]), 4048, '127.0.0.1')`,
    ).exited;
    await bridge.shows(flat(7));
    expect(bridge.status()).toMatchObject({ reader, packets: 4, drops: { foreign: 3 } });
  });

  const stalls = [
    ['is no blackout', 0],
    ['that overflows the buffer is no blackout', 2400],
  ].slice(0, reader === 'batched' ? 2 : 1);

  test.each(stalls)('a stall of 3 s %s, live or in the recording', async (_, junk) => {
    const computer = await privateComputer();
    const wall = directWall({ input: { onLoss: 'blank' }, onExit: 'hold' });
    const files = scratch();
    const bridge = await runBridge(computer, wall, ['--record', files('show.pcapng')]);
    const desk = sender(
      computer,
      `let sequence = 0;
      const play = async (value, frames) => { for (; frames-- > 0; sequence++) { for (let u = 1; u <= 6; u++) await send(sacn(u, value, { sequence }), 5568, '127.0.0.1'); await sleep(100); } };
      await play(5, 3);
      process.kill(${bridge.child.pid}, 'SIGSTOP');
      await play(6, 1);
      for (let n = 0; n < ${junk}; n++) await send(Buffer.alloc(60_000), 5568, '127.0.0.1');
      await play(6, 29);
      process.kill(${bridge.child.pid}, 'SIGCONT');
      await play(7, 200)`,
    );
    await bridge.shows(flat(7));
    if (junk > 0) await bridge.says(/has overflowed/);
    await bridge.stop();
    await desk.stop();
    const replay = cli(['render', wall, files('show.pcapng'), '--out', '-?format=levels']).bytes;
    expect(levelsSeen(bridge.stream())).not.toContain(0);
    expect([...levelsSeen(replay)]).toEqual([5, 6, 7]);
  });
});

describe.skipIf(!hasNamespaces || !hasBatchedReader)('what Linux tells the batched reader', () => {
  const batched = (computer) => withEnv(computer, { EWD_READER: 'batched' });

  test.skipIf(!hasProgram('tshark'))(
    'a recording has the true order, times and destinations (needs tshark)',
    async () => {
      const computer = await privateComputer();
      const desk = await computer.peer();
      const file = scratch()('show.pcapng');
      const bridge = await runBridge(batched(computer), directWall(), ['--record', file]);
      const places = [
        [6454, '10.77.0.1'],
        [5568, '239.255.0.1'],
        [6454, '10.77.0.255'],
        [5568, '10.77.0.1'],
        [6454, '255.255.255.255'],
      ];
      bridge.child.kill('SIGSTOP');
      const sending = sender(
        desk,
        `for (const [port, host] of ${JSON.stringify(places)}) {
        const beforeMs = Date.now();
        await send(port === 6454 ? artnet(0, 1) : sacn(1, 1), port, host);
        await sleep(30);
        console.log(beforeMs, Date.now());
      }`,
      );
      await sending.exited;
      bridge.child.kill('SIGCONT');
      await eventually(() => bridge.status().packets === places.length);
      await bridge.stop();
      const fields = ['udp.dstport', 'ip.dst', 'frame.time_epoch'].flatMap((field) => ['-e', field]);
      const rows = (text) =>
        text
          .trim()
          .split('\n')
          .map((line) => line.split(/\s/));
      const recorded = rows(computer.run('tshark', ['-n', '-r', file, '-T', 'fields', ...fields], { stdio: 'pipe' }));
      expect(recorded.map(([port, host]) => [Number(port), host])).toEqual(places);
      for (const [index, [beforeMs, afterMs]] of rows(String(sending.stdout())).entries()) {
        expect(1000 * recorded[index][2]).toBeGreaterThan(beforeMs - 10);
        expect(1000 * recorded[index][2]).toBeLessThan(Number(afterMs) + 10);
      }
    },
  );

  test('input.interfaces goes by the cable, whatever address the desk has', async () => {
    const computer = await privateComputer();
    const [other, chosen] = [await computer.peer(), await computer.peer('lan1', '10.78.0')];
    other.ip('address flush dev lan0', 'address add 2.0.0.5/8 dev lan0', 'route replace default dev lan0');
    chosen.ip('address flush dev lan1', 'address add 10.77.0.9/24 dev lan1', 'route replace default dev lan1');
    const bridge = await runBridge(batched(computer), directWall({ input: { interfaces: ['lan1'] } }));
    await sender(other, artnetWall(200, '255.255.255.255')).exited;
    await sender(chosen, artnetWall(9, '255.255.255.255')).exited;
    await bridge.shows(flat(9));
    expect(bridge.status().drops.otherInterface).toBe(6);
  });

  test('so it does for sACN, when a reload sets it', async () => {
    const computer = await privateComputer();
    const [other, chosen] = [await computer.peer(), await computer.peer('lan1', '10.78.0')];
    other.ip('address flush dev lan0', 'address add 2.0.0.5/8 dev lan0', 'route replace default dev lan0');
    const sacnWall = (value, sequence) =>
      `for (let u = 1; u <= 6; u++) await send(sacn(u, ${value}, { sequence: ${sequence} }), 5568, '255.255.255.255')`;
    const wall = directWall();
    const bridge = await runBridge(batched(computer), wall);
    // A reload brings the sockets into line with the wall, as the first second would.
    bridge.child.kill('SIGHUP');
    await bridge.says(/Reloaded/);
    await sender(other, sacnWall(7, 2)).exited;
    await bridge.shows(flat(7));
    copyFileSync(directWall({ input: { interfaces: ['lan1'] } }), wall);
    bridge.child.kill('SIGHUP');
    await bridge.says(/Reloaded[^]*Reloaded/);
    await sender(other, sacnWall(200, 3)).exited;
    await sender(chosen, sacnWall(9, 4)).exited;
    await bridge.shows(flat(9));
    expect(bridge.status().drops.otherInterface).toBe(6);
  });

  test.each([
    ['is not installed', 'throw new Error("Cannot find package")'],
    ['no longer has its way to wake Node', 'export default { ...koffi, node: {} }'],
  ])('where koffi %s, node:dgram takes over and the bridge says so', async (_, body) => {
    const real = JSON.stringify(repo('package.json'));
    const files = scratch({
      'koffi.mjs': `import { createRequire } from 'node:module'; const koffi = createRequire(${real})('koffi'); ${body};`,
      'hooks.mjs': `export const resolve = (name, context, next) => next(name === 'koffi' && !context.conditions.includes('require') ? new URL('koffi.mjs', import.meta.url).href : name, context);`,
      'preload.mjs': `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
    });
    const computer = await privateComputer();
    const env = { EWD_READER: '', NODE_OPTIONS: `--import=${files('preload.mjs')}` };
    const bridge = await runBridge(withEnv(computer, env), directWall());
    await sender(computer, artnetWall(4, '127.0.0.1')).exited;
    await bridge.shows(flat(4));
    expect([bridge.status().reader, bridge.stderr]).toEqual(['dgram', expect.stringMatching(/read one at a time/)]);
  });

  test('a wrong EWD_READER is refused', async () => {
    const bridge = withEnv(await privateComputer(), { EWD_READER: 'fast' }).cli(['run', '--no-web', '--for', '1s']);
    expect([await bridge.exited, bridge.stderr]).toEqual([2, expect.stringMatching(/EWD_READER is "fast"/)]);
  });
});

describe.skipIf(!hasNamespaces || !hasBatchedReader)('sockets that hear only their own groups, as on macOS', () => {
  test.each([[[]], [['--bind', '10.77.0.1']]])('multicast is heard, once, with the flags %j', async (flags) => {
    const computer = await privateComputer();
    const desk = await computer.peer();
    const env = { NODE_OPTIONS: `--import=${JSON.stringify(repo('test/support/as-macos.js'))}` };
    const bridge = await runBridge(withEnv(computer, env), directWall(), flags);
    await sender(desk, 'for (let u = 1; u <= 6; u++) await send(sacn(u, 3), 5568, sacnGroup(u))').exited;
    await bridge.shows(flat(3));
    expect(bridge.status()).toMatchObject({ reader: 'dgram', packets: 6 });
  });
});
