import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, readlinkSync } from 'node:fs';
import { isRoot, UNSHARE } from './namespaces.js';
import { CLI, eventually, start } from './processes.js';

const enter = (pid) => ['--target', String(pid), '--net', ...(isRoot ? [] : ['--user', '--preserve-credentials'])];

/** False where a test cannot make a private network, and must skip. */
export const hasNamespaces = spawnSync('unshare', [...UNSHARE, 'ip', 'link', 'set', 'lo', 'up']).status === 0;

const networkOf = (pid) => readlinkSync(`/proc/${pid}/ns/net`);

async function computer(holder, outside) {
  const { pid } = holder.child;
  await eventually(() => readFileSync(`/proc/${pid}/comm`, 'utf8') === 'sleep\n');
  if (outside.includes(networkOf(pid))) throw new Error('The private network was not made');
  const host = {
    pid,
    /** Runs a program here to its end, and gives what it printed. */
    run: (command, args, options = {}) =>
      execFileSync('nsenter', [...enter(pid), command, ...args], { encoding: 'utf8', ...options }),
    start: (command, args, options = {}) => start('nsenter', [...enter(pid), command, ...args], options),
    /** Starts `ewd-bridge` here. */
    cli: (args, options = {}) => host.start(process.execPath, [CLI, ...args], options),
    /** Starts a script, given as the text of an ES module. */
    script: (source, options = {}) => host.start(process.execPath, ['--input-type=module', '-e', source], options),
    ip: (...lines) => host.run('ip', ['-batch', '-'], { input: lines.join('\n') }),
    /** A second computer on a cable to this one: this end is SUBNET.1, and that end SUBNET.2. */
    async peer(link = 'lan0', subnet = '10.77.0') {
      const other = await computer(host.start('unshare', ['--net', 'sleep', '600']), [...outside, networkOf(pid)]);
      host.ip(
        `link add ${link} type veth peer name ${link} netns ${other.pid}`,
        `address add ${subnet}.1/24 broadcast + dev ${link}`,
        `link set ${link} up`,
      );
      other.ip(
        `address add ${subnet}.2/24 broadcast + dev ${link}`,
        `link set ${link} up`,
        `route replace 224.0.0.0/4 dev ${link}`,
        `route add default dev ${link}`,
      );
      return other;
    },
  };
  host.ip('link set lo up multicast on', 'route add 224.0.0.0/4 dev lo');
  return host;
}

/** A computer with loopback alone, for the running test: no broadcast or multicast can leave it. */
export function privateComputer() {
  return computer(start('unshare', [...UNSHARE, 'sleep', '600']), [networkOf(process.pid)]);
}
