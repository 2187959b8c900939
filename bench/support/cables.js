import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { launch, until } from './processes.js';

export const ip = (prefix, ...lines) => {
  const [command, ...args] = [...prefix, 'ip', '-batch', '-'];
  execFileSync(command, args, { input: lines.join('\n') });
};

/** Another computer, at 10.77.0.NUMBER, whose cable ends here as `portNUMBER`. Gives the prefix that runs a program on it. */
export async function addComputer(number) {
  const { pid } = launch(['unshare', '--net', 'sleep', '3600']);
  await until(
    () => readFileSync(`/proc/${pid}/comm`, 'utf8') === 'sleep\n',
    () => 'a network namespace',
  );
  const there = ['nsenter', '--target', String(pid), '--net'];
  ip([], `link add port${number} type veth peer name lan0 netns ${pid}`, `link set port${number} up`);
  ip(
    there,
    'link set lo up',
    `address add 10.77.0.${number}/24 broadcast + dev lan0`,
    'link set lan0 up',
    'route add default dev lan0',
  );
  return there;
}
