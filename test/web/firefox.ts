// Debian's Firefox, driven by WebDriver BiDi. Playwright needs commands that it does not have.
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { scratch } from '../support/files.js';
import { hasNamespaces } from '../support/network.js';
import { eventually, hasProgram } from '../support/processes.js';

export const hasFirefox = hasNamespaces && hasProgram('firefox-esr');

/** Starts Firefox on a private computer, and gives the function that opens a window. */
export async function startFirefox(computer) {
  const firefox = computer.start('firefox-esr', [
    '--headless',
    '--profile',
    scratch()(),
    '--remote-debugging-port=9222',
  ]);
  await firefox.says(/BiDi listening/);
  // Its port is on that computer, so the connection is made from there.
  const { child } = computer.script(
    `process.stdin.pipe((await import('node:net')).connect(9222, '127.0.0.1')).pipe(process.stdout)`,
  );
  const socket = new WebSocket('ws://127.0.0.1:9222/session', {
    createConnection: () => Duplex.from({ readable: child.stdout, writable: child.stdin }),
  });
  await once(socket, 'open');
  socket.on('error', () => undefined);
  const waiting = [];
  socket.on('message', (text) => ((reply) => waiting[reply.id]?.(reply))(JSON.parse(text)));
  async function send(method, params) {
    const reply = await new Promise((resolve) =>
      socket.send(JSON.stringify({ id: waiting.push(resolve) - 1, method, params })),
    );
    if (reply.type === 'error') throw new Error(`${method}: ${reply.message}`);
    return reply.result;
  }
  await send('session.new', { capabilities: {} });
  onTestFinished(() => Promise.race([send('browser.close', {}), firefox.exited]));

  return async (url, viewport) => {
    const { context } = await send('browsingContext.create', { type: 'window' });
    await send('browsingContext.setViewport', { context, viewport });
    await send('browsingContext.navigate', { context, url, wait: 'complete' });
    const run = async (expression) => {
      const { result, exceptionDetails } = await send('script.evaluate', {
        expression,
        target: { context },
        awaitPromise: true,
      });
      if (exceptionDetails) throw new Error(exceptionDetails.text);
      return result;
    };
    const evaluate = async (code) =>
      JSON.parse(
        (
          await run(
            typeof code === 'string' ? `${code};'null'` : `(async () => JSON.stringify(await (${code})() ?? null))()`,
          )
        ).value,
      );
    const find = (selector) => `document.querySelector(${JSON.stringify(selector)})`;
    return {
      evaluate,
      async reads(selector, pattern) {
        let text = '';
        await eventually(
          async () => pattern.test((text = (await run(`${find(selector)}?.innerText ?? ''`)).value)),
          () => `${pattern} in ${selector}, which says: ${text}`,
        );
      },
      async click(selector) {
        const element = await eventually(async () => ((found) => found.sharedId && found)(await run(find(selector))));
        await run(`${find(selector)}.scrollIntoView({ block: 'nearest' })`);
        const actions = [
          { type: 'pointerMove', x: 0, y: 0, origin: { type: 'element', element } },
          ...['pointerDown', 'pointerUp'].map((type) => ({ type, button: 0 })),
        ];
        await send('input.performActions', { context, actions: [{ type: 'pointer', id: 'mouse', actions }] });
      },
    };
  };
}
