import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../support/processes.js';
import { editableWall, WALL } from '../store/editable.js';

/** With --edit, the files' thread runs for a moment at the start, to make a version. That is left out here. */
const quietWall = () => editableWall({}, true, false);

/** The threads that this process starts from now on. */
function watchThreads() {
  const threads = [];
  const note = (worker) => threads.push(worker);
  process.on('worker', note);
  onTestFinished(() => void process.off('worker', note));
  return threads;
}

test('no thread runs until somebody looks; one that dies is started again, with the same token and no draft', async () => {
  const threads = watchThreads();
  const { ask, save, editor, host, notices } = await quietWall();
  await new Promise(setImmediate);
  expect(threads).toHaveLength(0);
  expect((await ask('/api/wall')).json().name).toBe('Foyer');
  expect(threads).toHaveLength(1);

  await editor.tryDraft(WALL.replace('Foyer', 'Draft'));
  await threads[0].terminate();
  await eventually(() => host.wall.name === 'Foyer');
  expect((await eventually(() => ask('/api/wall').catch(() => undefined))).json().name).toBe('Foyer');
  expect((await save(`${WALL}fps: 30\n`)).status).toBe(200);
  expect(notices[0]).toMatchObject({ event: 'monitor-failed', message: expect.stringContaining('started again') });
});

test('a reload whose thread dies keeps the old wall and says why, and the next one works', async () => {
  const threads = watchThreads();
  const { editor, host, notices } = await quietWall();
  const { wall } = host;
  process.once('worker', (worker) => void worker.terminate());
  await editor.reload();
  expect(host.wall).toBe(wall);
  await editor.reload();
  expect(host.wall).not.toBe(wall);
  expect([threads.length, ...notices.map(({ event }) => event)]).toEqual([2, 'reload-failed', 'reloaded']);
  expect(notices[0].message).toContain('thread');
});
