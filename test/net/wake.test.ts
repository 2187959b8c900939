// koffi wakes the batched reader from outside Node's own scope, which no document says is safe.
import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { repo } from '../support/files.js';
import { hasBatchedReader } from '../support/readers.js';
import { tool } from '../support/tools.js';

/** A program with no timer, whose reader calls `handler` for a packet that it sends to itself. */
const programWith = (handler) => `
  import { openBatchedReader } from '${pathToFileURL(repo('dist/net/batched/reader.js'))}';
  const socket = await (await openBatchedReader({ afterBatch() {}, overflow() {} })).open('127.0.0.1', 0, ${handler});
  socket.send(Uint8Array.of(1), socket.port, '127.0.0.1');`;

for (const [name, node] of [
  ['this Node', process.execPath],
  ['the newest Node', tool('node-newest/bin/node')],
]) {
  describe.skipIf(!hasBatchedReader || !node)(`a handler of the batched reader, on ${name}`, () => {
    const run = (handler) =>
      spawnSync(node, ['--input-type=module', '-e', programWith(handler)], { encoding: 'utf8', timeout: 20_000 });

    test('has its promises settled with nothing else to wake the program', () => {
      expect(run('() => Promise.resolve().then(() => process.nextTick(process.exit, 7))').status).toBe(7);
    });

    test('does not have its error lost', () => {
      const { status, stderr } = run("() => { throw new Error('from the handler') }");
      expect([status, stderr]).toEqual([1, expect.stringContaining('Error: from the handler')]);
    });
  });
}
