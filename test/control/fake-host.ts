import { request } from 'node:http';
import { onTestFinished } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { startMonitor } from '../../src/control/start-monitor.js';
import { makeWall, paint } from '../support/walls.js';

export const AWKWARD_NAME = '<img src=x onerror="document.title=1"> "a\\b"\n\u001b[2J';

export function sampleStatus() {
  const source = { protocol: 'sacn', origin: 'live', address: '10.0.0.9', priority: 100, universes: [1], rate: 44 };
  const state = { silentMs: 3, active: true, sync: 'none', stuckSequence: false };
  const output = { target: 'tcp://10.0.0.5:9000', modules: 2, records: 7, bytes: 900, skipped: 1, connections: 1 };
  const down = { code: 'output-down', message: 'A board is down', cure: 'Plug it in' };
  return {
    name: 'Foyer',
    uptimeMs: 1500,
    // Two consoles of one name on one computer, as two copies of a program are.
    sources: ['a', 'b'].map((id) => ({ id, name: AWKWARD_NAME, ...source, ...state })),
    universes: [
      { universe: 1, artnet: 0, sacn: 1, packets: 40, lost: 2, outOfOrder: 1, silentMs: 250, winners: ['a', 'b'] },
      { universe: 2, artnet: 1, sacn: 2, packets: 0, lost: 0, outOfOrder: 0, silentMs: null, winners: [] },
    ],
    unpatched: [{ protocol: 'artnet', universe: 9, address: '10.0.0.9', packets: 5 }],
    announced: [],
    packets: 45,
    drops: { truncated: 3 },
    outputs: [
      { ...output, state: 'up', reason: null },
      { ...output, state: 'down', reason: 'refused' },
    ],
    timing: {
      ...{ fps: 60, ticks: 90, missedTicks: 0, frames: 20, framesSkipped: 0, packetRate: 88, frameRate: 44 },
      delayMs: { mean: 2, max: 4 },
    },
    pattern: null,
    warnings: [down, down],
  };
}

/** A bridge that counts what is asked of it. */
export function fakeHost() {
  const host = {
    wall: makeWall({ name: 'Foyer' }),
    look: paint(16, 16),
    state: sampleStatus(),
    calls: { status: 0, picture: 0, reset: 0 },
    status() {
      host.calls.status++;
      return host.state;
    },
    picture() {
      host.calls.picture++;
      return host.look;
    },
    tracePixel: (x, y) => (x < 16 && y < 16 ? { x, y, module: 0, channels: [], layers: [] } : undefined),
    channelValues: (universe) => (universe <= 2 ? new Uint8Array(512).fill(universe) : undefined),
    resetCounters: () => void host.calls.reset++,
    setPattern(name, module) {
      if (name !== 'white') throw new InputError(`No pattern is called ${name}`);
      host.state.pattern = { name, module: module ?? null };
    },
    clearPattern: () => void (host.state.pattern = null),
  };
  return host;
}

/** A monitor on loopback for the running test. `ask` sends any headers, which `fetch` will not. */
export async function fakeMonitor(options = {}, host = fakeHost()) {
  const notices = [];
  const monitor = await startMonitor(host, { host: '127.0.0.1', port: 0, notify: (n) => notices.push(n), ...options });
  onTestFinished(() => monitor.close());
  const port = Number(new URL(monitor.url).port);
  return { host, monitor, notices, ask: askerOf(port), port };
}

export function askerOf(port) {
  return (path, { body, ...settings } = {}) =>
    new Promise((resolve, reject) => {
      const asking = request({ host: '127.0.0.1', port, path, agent: false, ...settings }, async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        const text = bytes.toString();
        resolve({ status: response.statusCode, headers: response.headers, bytes, text, json: () => JSON.parse(text) });
      });
      asking.on('error', reject).end(body);
    });
}
