import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { asOrdinaryUser } from '../../test/support/namespaces.js';
import { addComputer, ip } from '../support/cables.js';
import {
  cpuUse,
  folder,
  here,
  launch,
  onItsCore,
  onLoadCore,
  saveJson,
  startBridge,
  startLoad,
  until,
} from '../support/processes.js';
import { cpuVersus, inTurns } from '../support/rigs.js';

export const title = '64 multicast sACN universes to levels, against real olad only receiving them';

const UNIVERSES = 64;
const OTHER_PLUGINS =
  `artnet dummy espnet ftdidmx gpio karate kinet milinst opendmx openpixelcontrol osc pathport renard
  sandnet shownet spi spidmx stageprofi uartdmx usbdmx usbserial dmx4linux nanoleaf`.split(/\s+/);
const run = (command, ...args) => execFileSync(command, args.map(String), { encoding: 'utf8' });

async function startOlad() {
  const home = join(folder, 'ola');
  mkdirSync(home, { recursive: true });
  for (const name of OTHER_PLUGINS) writeFileSync(join(home, `ola-${name}.conf`), 'enabled = false\n');
  writeFileSync(
    join(home, 'ola-e131.conf'),
    `enabled = true\nip = 10.77.0.1\ninput_ports = ${UNIVERSES}\noutput_ports = 0\n`,
  );
  for (const path of [folder, home]) chmodSync(path, 0o777);
  const olad = launch([
    ...onItsCore,
    ...asOrdinaryUser(),
    'olad',
    '--config-dir',
    home,
    '--no-http',
    '--no-register-with-dns-sd',
    '--log-level',
    '2',
  ]);
  // A client starts an olad of its own if none answers, so the port is looked for first.
  await until(
    () => run('ss', '-Hltn', 'sport = 9010') && run('ola_dev_info').includes('E1.31'),
    () => `olad:\n${olad.log}`,
  );
  const device = /^Device (\d+): E1.31/m.exec(run('ola_dev_info'))[1];
  for (let port = 0; port < UNIVERSES; port++)
    run('ola_patch', '--device', device, '--port', port, '--universe', port + 1, '--input');
  return olad;
}

async function startBareReader() {
  const reader = launch([...onItsCore, process.execPath, here('support/bare-reader.js'), String(UNIVERSES)]);
  await reader.says(/Listening/);
  return reader;
}

export async function measure({ quick, brief }) {
  if (spawnSync('olad', ['--version']).error) {
    console.log('  olad is not installed, so this case is left out.');
    return [];
  }
  const desk = await addComputer(2);
  ip([], 'address add 10.77.0.1/24 broadcast + dev port2', 'route add default dev port2');
  // olad joins every group on one socket. The setting belongs to this private network.
  writeFileSync('/proc/sys/net/ipv4/igmp_max_memberships', '1024');
  const wall = saveJson('wall.json', { panel: 'ewd-cmy', grid: { columns: 16, rows: 8 } });
  const costOf = async (receiver, warmUpMs) => {
    const load = startLoad({ universes: UNIVERSES, seconds: 60 }, [...desk, ...onLoadCore]);
    await sleep(warmUpMs);
    const use = await cpuUse(receiver.pid, quick ? 1 : brief ? 2 : 4);
    await load.stop();
    await receiver.stop();
    return use;
  };
  const nodeWarmUpMs = quick ? 2000 : 15_000;
  const [ours, theirs, floor] = await inTurns(brief ? 1 : 3, [
    async () => costOf(await startBridge(wall, ['--out', '/dev/null?format=levels']), nodeWarmUpMs),
    async () => costOf(await startOlad(), 2000),
    async () => costOf(await startBareReader(), nodeWarmUpMs),
  ]);
  return [
    ...cpuVersus(0.9, 'The bridge', ours, 'olad', theirs),
    ...cpuVersus(undefined, 'Its reader alone', floor, 'olad', theirs),
  ];
}
