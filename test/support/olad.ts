import { chmodSync } from 'node:fs';
import { scratch } from './files.js';
import { asOrdinaryUser } from './namespaces.js';
import { hasNamespaces } from './network.js';
import { eventually, hasProgram } from './processes.js';

export const hasOlad = hasNamespaces && hasProgram('olad');

const OTHER_PLUGINS =
  `dummy espnet ftdidmx gpio karate kinet milinst opendmx openpixelcontrol osc pathport renard sandnet
  shownet spi spidmx stageprofi uartdmx usbdmx usbserial dmx4linux nanoleaf`.split(/\s+/);

/** Starts real olad on a private computer that has `address`. `patch` gives OLA universes 1 to `count` the same wire numbers. */
export async function startOlad(computer, address = '10.77.0.1') {
  const files = {
    ...Object.fromEntries(OTHER_PLUGINS.map((name) => [`ola-${name}.conf`, 'enabled = false\n'])),
    'ola-artnet.conf': `enabled = true\nip = ${address}\n`,
    'ola-e131.conf': `enabled = true\nip = ${address}\ninput_ports = 4\noutput_ports = 4\n`,
  };
  const home = scratch(files);
  for (const name of ['', ...Object.keys(files)]) chmodSync(home(name), 0o777);
  const asUser = asOrdinaryUser();
  const options = ['--config-dir', home(), '--no-http', '--no-register-with-dns-sd', '--log-level', '3'];
  const daemon = computer.start(asUser[0], [...asUser.slice(1), 'olad', ...options], {
    env: { ...process.env, HOME: home() },
  });
  // A client starts an olad of its own if none answers, so the port is looked for first.
  const devices = await eventually(
    () =>
      computer.run('ss', ['-Hltn', 'sport = 9010']) && computer.run('ola_dev_info', []).match(/^[^]*E1\.31[^]*$/)?.[0],
    () => daemon.stderr,
  );
  const patch = (device, direction, count) => {
    const number = new RegExp(`^Device (\\d+): ${device}`, 'm').exec(devices)[1];
    for (let universe = 1; universe <= count; universe++) {
      const place = ['--device', number, '--port', String(universe - 1), '--universe', String(universe)];
      computer.run('ola_patch', direction === 'in' ? [...place, '--input'] : place);
    }
  };
  return { daemon, patch };
}
