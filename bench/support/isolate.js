import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { UNSHARE } from '../../test/support/namespaces.js';

const SET_UP = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"';

/** Runs a script in a network of its own, so that no load, broadcast or multicast can leave the computer. */
export async function runIsolated(script, args) {
  if (spawnSync('unshare', [...UNSHARE, 'sh', '-c', SET_UP, 'sh', 'true']).status !== 0) {
    console.error('This needs a private network: Linux, with unshare, iproute2 and user namespaces.');
    process.exit(1);
  }
  const command = [...UNSHARE, 'sh', '-c', SET_UP, 'sh', process.execPath, script, ...args];
  const [status] = await once(spawn('unshare', command, { stdio: 'inherit' }), 'exit');
  return status ?? 1;
}
