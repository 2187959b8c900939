import { connect } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseTarget } from '../../../src/output/targets/parse.js';
import { BoardStatusReader, encodeBoardStatus } from '../../../src/stream/board-status.js';
import { encodeQuestion } from '../../../src/stream/question.js';
import { listenAsBoard } from '../../../src/simulation/board/listen.js';
import { VirtualBoard } from '../../../src/simulation/board/virtual-board.js';
import { freePort, hasSocat, startPty } from '../../output/far-ends.js';
import { scratch } from '../../support/files.js';
import { eventually } from '../../support/processes.js';
import { streamOf, wallOf } from './streams.js';

const count = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const anyStatus = fc.record({
  addresses: fc.uniqueArray(fc.oneof(fc.nat(9), fc.nat(65_535))).map((list) => list.sort((a, b) => a - b)),
  takesAnyAddress: fc.boolean(),
  firmware: fc.string(),
  uptimeSeconds: count,
  startedAfterFault: fc.boolean(),
  goodRecords: count,
  damagedRecords: count,
  unusableRecords: count,
});

function reading() {
  const statuses = [];
  const reader = new BoardStatusReader((status) => statuses.push(status));
  return { statuses, push: (bytes) => reader.push(bytes) };
}

async function listening(target, options, keys) {
  const listener = await listenAsBoard(parseTarget(target), new VirtualBoard(options), () => undefined, keys);
  onTestFinished(() => listener.close());
}

async function onTcp(options, keys) {
  const port = await freePort();
  await listening(`tcp://127.0.0.1:${port}`, options, keys);
  const { statuses, push } = reading();
  const socket = connect(port, '127.0.0.1')
    .on('data', push)
    .on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  socket.write(Buffer.concat([Buffer.from('noise'), streamOf(wallOf('pwm'), 2)]));
  return statuses;
}

async function onSerial(addresses) {
  const path = scratch()('line');
  const socat = await startPty(path);
  await listening(`serial:${path}`, { addresses });
  const { statuses, push } = reading();
  socat.child.stdout.on('data', push);
  socat.child.stdin.write(streamOf(wallOf('pwm'), 1, { format: 'levels' }));
  return { statuses, ask: (address) => socat.child.stdin.write(encodeQuestion({ address, withinMs: 15 }, 0, 2)) };
}

describe('the status record', () => {
  it('is read back from among prints and echoed records', () => {
    const echo = streamOf(wallOf('pwm'), 1, { format: 'levels' });
    const property = fc.property(anyStatus, (status) => {
      const { statuses, push } = reading();
      for (const bytes of [Buffer.from('EWDS booting\n'), echo, encodeBoardStatus(status)]) push(bytes);
      expect(statuses).toEqual([status]);
    });
    fc.assert(property);
  });
});

describe('the virtual board', () => {
  it('answers on TCP with its addresses and counts, unless it is told to be silent', async () => {
    const silent = await onTcp({}, { silent: true });
    const [any, fixed] = [await onTcp({}), await onTcp({ addresses: [7, 8] })];
    await eventually(() => any.length > 0 && fixed.length > 1);
    expect(any[0]).toMatchObject({ addresses: [0, 1, 2, 3], takesAnyAddress: true, goodRecords: 3, damagedRecords: 1 });
    expect(fixed[0]).toMatchObject({ addresses: [7, 8], takesAnyAddress: false });
    expect(silent).toEqual([]);
  });

  it.skipIf(!hasSocat)('answers on a serial line when it has every module, or is asked (needs socat)', async () => {
    const sharing = await onSerial([0, 1]);
    const alone = await onSerial([0, 1, 2, 3]);
    await eventually(() => alone.statuses.length > 0);
    sharing.ask(2);
    await eventually(() => alone.statuses.length > 1);
    expect(alone.statuses[0].addresses).toEqual([0, 1, 2, 3]);
    expect(sharing.statuses).toEqual([]);
    sharing.ask(1);
    expect(await eventually(() => sharing.statuses[0])).toMatchObject({ addresses: [0, 1], damagedRecords: 0 });
  });
});
