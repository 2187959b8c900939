import { renameSync, writeFileSync } from 'node:fs';
import { scratch } from '../support/files.js';

/**
 * Leads port 8455 of `computer` to the monitor. `hold(pattern)` keeps back each connection from the moment that
 * what it sends matches, in both directions. What was held arrives when the pattern is taken away, however late.
 */
export async function weakNetwork(computer) {
  const path = scratch({ rule: '' });
  const relay = computer.script(`
    import { readFileSync } from 'node:fs';
    import { connect, createServer } from 'node:net';
    const isHeld = (text) => ((rule) => rule !== '' && new RegExp(rule).test(text))(readFileSync(${JSON.stringify(path('rule'))}, 'utf8'));
    createServer((page) => {
      const bridge = connect(8454, '127.0.0.1');
      const waiting = [];
      let request = '';
      const flush = () => waiting.length > 0 && !isHeld(request) && waiting.splice(0).forEach((step) => step());
      const pass = (step) => (waiting.push(step), flush());
      page.on('data', (data) => {
        if (/^[A-Z]+ \\//.test(data)) request = '';
        if (request.length < 4000) request += data;
        if (isHeld(request)) console.log('held', request.split(/[?\\r]/)[0]);
        pass(() => bridge.write(data));
      });
      bridge.on('data', (data) => pass(() => page.write(data, () => undefined)));
      bridge.on('data', (data) => /^HTTP\\/1.1 409/.test(data) && console.log('overtaken'));
      page.on('close', () => pass(() => setTimeout(() => bridge.destroy(), 2000)));
      bridge.on('close', () => pass(() => page.destroy()));
      for (const socket of [page, bridge]) socket.on('error', () => undefined);
      setInterval(flush, 50);
    }).listen(8455, '127.0.0.1', () => console.error('Relaying'));
    console.log = console.error;
    setTimeout(() => process.exit(), 240_000);`);
  await relay.says(/Relaying/);
  const hold = (pattern) => {
    writeFileSync(path('next'), pattern?.source ?? '');
    renameSync(path('next'), path('rule'));
  };
  return { url: 'http://127.0.0.1:8455/', hold, says: relay.says };
}
