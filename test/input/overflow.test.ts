import { describe, expect, test } from 'vitest';
import { readStream } from '../../src/stream/read-stream.js';
import { gridLevels } from '../support/literal.js';
import { privateComputer } from '../support/network.js';
import { describeOnEachReader } from '../support/readers.js';
import { directWall, runBridge, sender } from '../support/running.js';
import { solid, stage } from '../support/stage.js';

describe.each([0, 900])('a full buffer, with sync address %i,', (syncAddress) => {
  function playing() {
    const rig = stage({ grid: { columns: 6, rows: 2 } });
    const frame = (value, universes = [1, 2, 3, 4, 5, 6], isSynced = syncAddress > 0) => {
      for (const universe of universes) rig.sacn(universe, solid([value]), { syncAddress, options: 0x20 });
      return isSynced ? rig.sacnSync(syncAddress) : rig;
    };
    rig.repeat(1000, 25, () => frame(1));
    return { rig, frame, overflow: () => rig.engine.receiver.noteOverflow(rig.now) };
  }

  test('loses the end of one frame and the start of another, and neither is shown', () => {
    const { rig, frame, overflow } = playing();
    frame(2, [1, 2], false).wait(80);
    overflow();
    rig.wait(1);
    frame(3, [5, 6]).wait(25);
    expect(frame(4).wait(25).looks).toEqual(['1,1,1', '4,4,4']);
  });

  test('costs no frame that came whole after it', () => {
    const { rig, frame, overflow } = playing();
    overflow();
    rig.wait(1);
    expect(frame(2).wait(25).look).toBe('2,2,2');
  });

  test('in every frame does not freeze the wall', () => {
    const { rig, frame, overflow } = playing();
    rig.repeat(1500, 25, (count) => {
      frame(2 + count, [1, 2, 3], false);
      overflow();
      frame(2 + count, [5, 6]);
    });
    expect(rig.looks.length).toBeGreaterThan(30);
  });
});

test("a desk's only change is shown, although a full buffer may have cut it short", () => {
  const rig = stage().sacnWall([1]).wait(300);
  rig.sacn(1, solid([2])).engine.receiver.noteOverflow(rig.now);
  expect(rig.wait(450).look).toBe('1,1,1');
  expect(rig.wait(100).look).toBe('1,1,1 + 2,2,2');
});

describeOnEachReader('a stall that overflows the buffer', () => {
  test('in mid-frame shows no torn tick', async () => {
    const computer = await privateComputer();
    const bridge = await runBridge(computer, directWall({ onExit: 'hold' }));
    const desk = sender(
      computer,
      `let sequence = 0;
      const put = async (value, universes) => { for (const u of universes) await send(sacn(u, value, { sequence }), 5568, '127.0.0.1'); sequence++; };
      for (let frame = 0; frame < 5; frame++) await put(5, [1, 2, 3, 4, 5, 6]).then(() => sleep(100));
      process.kill(${bridge.child.pid}, 'SIGSTOP');
      await sleep(100);
      for (let n = 0; n < 40; n++) await send(Buffer.alloc(9), 5568, '127.0.0.1');
      await put(6, [1, 2, 3]);
      for (const [count, bytes] of [[2400, 60_000], [200, 9]])
        for (let n = 0; n < count; n++) await send(Buffer.alloc(bytes), 5568, '127.0.0.1');
      await put(6, [4, 5, 6]);
      process.kill(${bridge.child.pid}, 'SIGCONT');
      await sleep(250);
      for (let frame = 0; frame < 200; frame++) await put(7, [1, 2, 3, 4, 5, 6]).then(() => sleep(50))`,
    );
    await bridge.shows(gridLevels(() => [7, 7, 7]));
    await bridge.says(/has overflowed/);
    await Promise.all([bridge.stop(), desk.stop()]);
    expect(
      readStream(bridge.stream()).records.filter(({ kind, payload }) => kind === 1 && payload.includes(6)),
    ).toEqual([]);
  });
});
