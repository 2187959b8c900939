import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { BRIDGE_COMMANDS } from '../../src/runtime/commands.js';
import { STORE_COMMANDS } from '../../src/store/commands.js';
import { editableWall } from '../store/editable.js';
import { repo } from '../support/files.js';
import { hasNamespaces, privateComputer } from '../support/network.js';

const built = (path) => JSON.stringify(pathToFileURL(repo(path)));

test.skipIf(!hasNamespaces)("a new command is one entry, which HTTP reaches from the monitor's thread", async () => {
  const program = (await privateComputer()).script(`
    import { isMainThread } from 'node:worker_threads';
    import { z } from ${built('node_modules/zod/index.js')};
    import { loadWall, startBridge, startMonitor } from ${built('dist/index.js')};
    import { BRIDGE_COMMANDS } from ${built('dist/runtime/commands.js')};

    BRIDGE_COMMANDS.dimBy = {
      description: 'Lowers the master.',
      right: 'control',
      route: { method: 'POST', path: '/api/dim' },
      schema: z.object({ by: z.int({ error: 'by is a number' }) }),
      run({ engine: { master } }, { by }) {
        master.set(master.level - by);
        return { isMainThread };
      },
    };

    const bridge = await startBridge(loadWall());
    const monitor = await startMonitor(bridge, { host: '0.0.0.0', port: 8454, token: 'key', watchToken: 'eye', notify() {} });
    const answers = [];
    for (const [method, token, body] of [['POST', 'key', '{"by":55}'], ['POST', 'key', '{}'], ['POST', 'eye', '{"by":1}'], ['GET', 'key']]) {
      const reply = await fetch('http://127.0.0.1:8454/api/dim?token=' + token, { method, body });
      answers.push([reply.status, await reply.json()]);
    }
    console.log(JSON.stringify([...answers, bridge.status().master.level]));
    await Promise.all([monitor.close(), bridge.stop()]);`);
  await program.exited;
  expect(JSON.parse(program.stdout())).toEqual([
    [200, { isMainThread: true }],
    [400, { error: 'by is a number' }],
    [403, { error: expect.stringContaining('may watch') }],
    [405, { error: 'This route takes POST' }],
    200,
  ]);
});

test('no two commands share a name or a route, and each route asks for its right', async () => {
  const commands = Object.values({ ...BRIDGE_COMMANDS, ...STORE_COMMANDS });
  expect(commands).toHaveLength(Object.keys(BRIDGE_COMMANDS).length + Object.keys(STORE_COMMANDS).length);
  const routed = commands.filter(({ route }) => route);
  expect(new Set(routed.map(({ route }) => `${route.method} ${route.path}`)).size).toBe(routed.length);
  const { ask } = await editableWall();
  for (const { right, route } of routed) {
    const refusals = [];
    for (const query of ['?token=eye', '']) {
      const { status } = await ask(route.path + query, { method: route.method });
      refusals.push([401, 403].includes(status));
    }
    expect(refusals, route.path).toEqual([right !== 'watch', right === 'edit']);
  }
});
