// The real bridge, as a service runs it: restarted, and with a disk that may be read-only.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { venue } from '../control/show.js';
import { repo } from '../support/files.js';
import { hasNamespaces } from '../support/network.js';
import { CLI, cli } from '../support/processes.js';
import { png, wallFiles, zipOf } from './walls.js';

async function ask(computer, requests) {
  const client = computer.script(`
    const replies = [];
    for (const [method, path, body] of ${JSON.stringify(requests)}) {
      const reply = await fetch('http://127.0.0.1:8454' + path, { method, body: body && Buffer.from(body, 'base64') });
      replies.push([reply.status, await reply.json()]);
    }
    console.log(JSON.stringify(replies));`);
  await client.exited;
  return JSON.parse(client.stdout());
}

describe.skipIf(!hasNamespaces)('a bridge', () => {
  test('keeps its made tokens through a restart, until a command or the API renews them', async () => {
    const { computer, run, path } = await venue();
    const flags = ['--web', '0.0.0.0:8454', '--state', path('state')];
    const tokensOf = ({ stderr }) => stderr.match(/(?<=token=)[\w-]+/g);
    const statuses = async (tokens) =>
      (
        await ask(
          computer,
          tokens.map((token) => ['GET', `/api/rights?token=${token}`]),
        )
      ).map(([status, { mayChange }]) => mayChange ?? status);
    const first = await run(flags);
    await first.stop('SIGKILL');
    const old = tokensOf(first);
    expect(tokensOf(await run(flags))).toEqual(old);
    const file = readdirSync(path('state')).find((name) => name.endsWith('-tokens.json'));
    expect(statSync(path(`state/${file}`)).mode & 0o777).toBe(0o600);

    const viewer = computer.script(`
      import { WebSocket } from ${JSON.stringify(repo('node_modules/ws/wrapper.mjs'))};
      new WebSocket('ws://127.0.0.1:8454/api/live?token=${old[1]}').once('message', () => console.error('watching'));`);
    await viewer.says(/watching/);
    const token = (...args) =>
      cli(['token', path('wall.json'), '--state', path('state'), ...args]).stdout.match(/\S+$/gm);
    expect(token()).toEqual(old);
    const renewed = token('--renew');
    expect(await statuses([...old, ...renewed])).toEqual([401, 401, true, false]);
    expect(await viewer.exited).toBe(0);

    const [byWatcher, [, again]] = await ask(
      computer,
      renewed.toReversed().map((each) => ['POST', `/api/token?token=${each}`]),
    );
    expect([byWatcher[0], ...(await statuses([renewed[0], again.token, again.watchToken]))]).toEqual([
      403,
      401,
      true,
      false,
    ]);
    expect(cli(['token', path('wall.json'), '--state', path('other'), '--renew']).status).toBe(2);
  });

  test('gives nobody on loopback the token that saves, and runs on when no token can be kept', async () => {
    const { computer, run, path } = await venue();
    const bridge = await run(['--edit', '--state', path('state')]);
    expect((await ask(computer, [['POST', '/api/token']]))[0][0]).toBe(401);
    await bridge.stop();
    writeFileSync(path('a-file'), '');
    expect((await run(['--edit', '--state', path('a-file')])).stderr).toMatch(/token will change at the next start/);
  });

  /** Runs a command line with `readOnly` mounted so, as systemd does for all but a service's own folder. */
  const confined = (computer, readOnly, args) =>
    computer.start(
      'unshare',
      ['--mount', 'sh', '-c', 'mount --bind -o ro "$0" "$0" && exec "$@"', readOnly, process.execPath, CLI, ...args],
      {
        env: { ...process.env, EWD_TOKEN: 'key' },
      },
    );
  const UPLOADS = [
    ['PUT', '/api/idle?token=key', Buffer.from(png(9)).toString('base64')],
    ['PUT', '/api/backup?token=key', Buffer.from(zipOf(wallFiles(1))).toString('base64')],
  ];

  test("names a read-only disk as the fault, and saves once it is moved by the manual's commands", async () => {
    const { computer, path } = await venue();
    const stuck = confined(computer, path(), ['run', path('wall.json'), '--edit', '--log', 'json']);
    await stuck.says(/Listening/);
    const refusal = [
      507,
      { error: `Nothing was saved, because ${path()} cannot be written: the disk is read-only (EROFS)` },
    ];
    expect(await ask(computer, UPLOADS)).toEqual([refusal, refusal]);
    await stuck.stop();
    expect(stuck.stderr.match(/save-failed|monitor-failed/g)).toEqual(['save-failed', 'save-failed']);

    const service = (await venue()).path;
    const manual = readFileSync(repo('docs/unattended.md'), 'utf8').split('### A service that can save')[1];
    const argsOf = (command) =>
      new RegExp(`ewd-bridge (${command} .*)`)
        .exec(manual)[1]
        .replaceAll('/var/lib/ewd-bridge', service())
        .replace('/etc/ewd-bridge', path())
        .replaceAll('wall.yaml', 'wall.json')
        .split(' ');
    for (const command of ['backup', 'restore']) expect(cli(argsOf(command), { cwd: service() }).status).toBe(0);
    await confined(computer, path(), argsOf('run')).says(/Listening/);
    expect((await ask(computer, UPLOADS)).map(([status]) => status)).toEqual([200, 200]);
  });
});
