import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Adapters } from '../../src/remote/adapters.js';
import { AlertFile } from '../../src/remote/alert-file.js';
import { Heartbeat, Webhook } from '../../src/remote/webhook.js';
import { FlapFilter } from '../../src/runtime/flap-filter.js';
import { scratch } from '../support/files.js';
import { eventually } from '../support/processes.js';

const down = (output, message = `${output} is down.`) => ({
  code: 'output-down',
  message,
  cure: 'Wait.',
  output,
  modules: [3, 4],
});

/** A webhook on a model clock. `server` gives each post's failure, if any. */
function bench(settings = {}, path) {
  const rig = { now: 0, tries: [], taken: [], log: [], server: () => undefined };
  const request = async (_, body) => {
    const failure = rig.server(body);
    rig.tries.push(rig.now);
    if (!failure) rig.taken.push(body);
    return failure;
  };
  rig.webhook = new Webhook(
    { webhook: 'http://hook', afterMs: 30_000, ...settings },
    request,
    ({ message }) => rig.log.push(message),
    path && new AlertFile(path),
  );
  rig.run = async (seconds, warningsAt = () => []) => {
    for (let second = 0; second < seconds; second++, rig.now += 1000) {
      rig.webhook.update({ name: 'Sign', warnings: warningsAt(second) }, rig.now);
      await new Promise(setImmediate);
    }
    return rig.taken.map(({ state, output, message }) => `${state} ${output ?? message}`);
  };
  return rig;
}

test('a warning is posted once when it has lasted, and once when it has gone, and then again', async () => {
  const rig = bench();
  expect(await rig.run(29, () => [down('a')])).toEqual([]);
  expect(await rig.run(5)).toEqual([]);
  await rig.run(100, (second) => [down('a', `a is down for reason ${second >> 4}.`)]);
  expect(rig.taken).toMatchObject([
    {
      wall: 'Sign',
      code: 'output-down',
      modules: [3, 4],
      state: 'raised',
      text: expect.stringMatching(/^Sign: a is down.* Wait\.$/),
    },
  ]);
  expect(await rig.run(4)).toEqual(['raised a', 'cleared a']);
  await rig.run(40, () => [down('a')]);
  expect(await rig.run(60)).toEqual(['raised a', 'cleared a', 'raised a', 'cleared a']);
});

test('two faults of one code are two alerts, and `on` picks codes', async () => {
  const rig = bench({ afterMs: 0, codes: ['clip-failed'] });
  const clip = (message) => ({ code: 'clip-failed', message, cure: '' });
  await rig.run(5, () => [down('a'), clip('one'), clip('<!channel>')]);
  expect(await rig.run(5, () => [clip('<!channel>')])).toEqual(['raised one', 'raised <!channel>', 'cleared one']);
  expect(rig.taken[1].text).toContain('&lt;!channel&gt;');
});

test.each([2, 10, 70])(
  'a board that flaps every %i s for an hour gives a few alerts and a few log lines',
  async (period) => {
    const rig = bench({ afterMs: 0 });
    const lines = [];
    const log = new FlapFilter(({ event }) => lines.push(event));
    await rig.run(4600, (second) => {
      const isDown = second < 3600 && second % (2 * period) < period;
      if (second <= 3600 && second % period === 0)
        log.pass({ event: isDown ? 'output-down' : 'output-up', output: 'a' }, rig.now);
      log.review(rig.now);
      return isDown ? [down('a')] : [];
    });
    expect([rig.taken.length <= 8, rig.taken.at(-1).state]).toEqual([true, 'cleared']);
    expect([lines.length <= 24, lines.at(-1)]).toEqual([true, 'output-up']);
  },
);

describe('a server that fails', () => {
  test('is tried within seconds, then more slowly, and gets everything in order', async () => {
    const rig = bench({ afterMs: 0 });
    rig.server = () => ({ cause: 'it answers 503', isRefused: false });
    await rig.run(3600, (second) => [second < 50 ? down('a') : down('b')]);
    expect([rig.tries.slice(0, 3), rig.tries.length < 25]).toEqual([[0, 1000, 3000], true]);
    expect(rig.webhook.warning).toMatchObject({ code: 'alert-failed', message: expect.stringMatching(/503/) });
    rig.server = () => undefined;
    expect([await rig.run(301), rig.webhook.warning]).toEqual([
      ['raised a', 'raised b', 'cleared a', 'cleared b'],
      undefined,
    ]);
  });

  test('builds no endless queue, and one post that it refuses holds up no other', async () => {
    const rig = bench({ afterMs: 0 });
    rig.server = () => ({ cause: 'it answers 503', isRefused: false });
    await rig.run(3000, (second) => [down(`board ${second >> 3}`)]);
    expect(rig.webhook.status.alerts).toEqual([{ waiting: 200 }]);
    const other = bench({ afterMs: 0 });
    other.server = ({ output }) => (output === 'a' ? { cause: 'it answers 400', isRefused: true } : undefined);
    expect(await other.run(60, () => [down('a'), down('b')])).toEqual(['raised b']);
    expect([rig.log[0], other.log]).toEqual([
      'A webhook will not get 1 alert, because only 200 can wait.',
      ['A webhook will not get 1 alert, because it answers 400.'],
    ]);
  });

  test('gets a last try at a stop, and with no state folder what it misses is logged', async () => {
    const [back, away] = [bench({ afterMs: 0 }), bench({ afterMs: 0 })];
    for (const rig of [back, away]) {
      rig.server = () => ({ cause: 'it answers 503', isRefused: false });
      await rig.run(20, () => [down('a'), down('b')]);
    }
    back.server = () => undefined;
    await Promise.all([back.webhook.close(), away.webhook.close()]);
    expect([await back.run(0), back.log]).toEqual([['raised a', 'raised b'], []]);
    expect(away.log).toEqual([expect.stringMatching(/will not get 2 alerts, because it is being stopped/)]);
  });
});

describe('after a restart', () => {
  /** One run of a bridge, from its start to its stop. */
  async function run(path, seconds, warningsAt, server = () => undefined) {
    const rig = Object.assign(bench({}, path), { server });
    await rig.run(seconds, warningsAt);
    await rig.webhook.close();
    return [...(await rig.run(0)), ...rig.log];
  }

  test('a fault that lasts is not posted again, and one that was mended meanwhile is cleared once', async () => {
    const path = scratch()('state/alerts.json');
    expect(await run(path, 40, () => [down('a'), down('b')])).toEqual(['raised a', 'raised b']);
    expect(await run(path, 5, () => [])).toEqual([]);
    expect(await run(path, 60, (second) => (second < 10 ? [] : [down('b', 'In new words.')]))).toEqual(['cleared a']);
    expect(await run(path, 60, () => [])).toEqual(['cleared b']);
    expect(await run(path, 60, () => [])).toEqual([]);
  });

  test('posts that were waiting are sent first', async () => {
    const path = scratch()('alerts.json');
    const away = () => ({ cause: 'it answers 503', isRefused: false });
    expect(await run(path, 40, () => [down('a')], away)).toEqual([]);
    expect(await run(path, 20, () => [])).toEqual(['raised a', 'cleared a']);
  });

  test('version 1 of the file is read', async () => {
    const path = scratch({ 'alerts.json': readFileSync('test/data/alerts-v1.json') })('alerts.json');
    expect(await run(path, 20, () => [])).toEqual(['raised tcp://10.0.0.21:7000', 'cleared tcp://10.0.0.21:7000']);
  });

  test.each(['', '{"version":1,"rai', '{"version":2}'])('a file that holds %j is named and kept', async (text) => {
    const path = scratch({ 'alerts.json': text })('alerts.json');
    expect(await run(path, 40, () => [down('a')])).toEqual([
      'raised a',
      expect.stringMatching(/alerts.json cannot be read/),
    ]);
    expect(readFileSync(`${path}.bak`, 'utf8')).toBe(text);
  });

  test('a folder that cannot be written stops no alert', async () => {
    expect(await run(scratch({ file: '' })('file/alerts.json'), 40, () => [down('a')])).toEqual(['raised a']);
  });
});

test('a reload that changes `after` and `on` neither repeats an alert nor forgets to clear it', async () => {
  const states = [];
  const server = createServer(async (request, reply) => {
    states.push(JSON.parse(Buffer.concat(await request.toArray())).state);
    reply.end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const webhook = `http://127.0.0.1:${server.address().port}`;
  const adapters = new Adapters(undefined, () => undefined);
  const update = (settings, warnings) =>
    adapters.update({ alerts: [{ webhook, afterMs: 0, ...settings }] }, { name: 'Sign', warnings });
  await update({}, [down('a')]);
  await update({ codes: ['output-down'] }, [down('a')]);
  await eventually(async () => {
    await update({ afterMs: 60_000, codes: ['no-data'] }, []);
    return states.includes('cleared');
  });
  expect(states).toEqual(['raised', 'cleared']);
});

test('a code that a reload takes out of `on` is not called cleared while it lasts', async () => {
  const rig = bench({ afterMs: 0 });
  await rig.run(1, () => [down('a')]);
  rig.webhook.settings = { ...rig.webhook.settings, codes: ['no-data'] };
  expect(await rig.run(9, () => [down('a'), down('b')])).toEqual(['raised a']);
});

test('the heartbeat keeps its pace, and says when it is not taken', async () => {
  const beats = [];
  const heartbeat = new Heartbeat({ url: 'u', everyMs: 60_000 }, async () =>
    beats.length > 2 ? { cause: 'it does not answer' } : void beats.push(now),
  );
  let now = 0;
  for (; now < 200_000; now += 1100)
    await Promise.resolve(heartbeat.update({}, now)).then(() => new Promise(setImmediate));
  expect([beats, heartbeat.warning.code]).toEqual([[0, 60_500, 121_000], 'heartbeat-failed']);
});

test('a beat that fails is sent again soon, however slow the pace', async () => {
  const beats = [];
  let now = 0;
  const heartbeat = new Heartbeat({ url: 'u', everyMs: 3_600_000 }, async () =>
    beats.push(now) === 1 ? { cause: 'its network cannot be reached' } : undefined,
  );
  for (; now < 200_000; now += 1000) await Promise.resolve(heartbeat.update({}, now));
  expect([beats, heartbeat.warning]).toEqual([[0, 15_000], undefined]);
});
