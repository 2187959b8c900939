// Between computers that the test makes, against python3-zeroconf.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/files.js';
import { hasNamespaces, privateComputer } from '../support/network.js';

const PYTHON = '/usr/bin/python3';
const hasZeroconf = spawnSync(PYTHON, ['-c', 'import zeroconf']).status === 0;

const PEER = `
import socket, time
from zeroconf import ServiceBrowser, ServiceInfo, ServiceStateChange, Zeroconf
def on_change(zeroconf, service_type, name, state_change):
    if state_change is ServiceStateChange.Removed: print('gone', name, flush=True)
    if state_change is not ServiceStateChange.Added: return
    info = zeroconf.get_service_info(service_type, name, 30000)
    print('found', service_type, info.parsed_addresses(), info.port, info.server, info.text, flush=True)
peer = Zeroconf(interfaces=['10.77.0.2'])
kind = '_ewd-board._tcp.local.'
peer.register_service(ServiceInfo(kind, '<b>Foyer.' + kind, 7000, server='foyer.local.', addresses=[socket.inet_aton('10.77.0.2')]))
browser = ServiceBrowser(peer, [kind, '_ewd-board._udp.local.', '_http._tcp.local.'], handlers=[on_change])
print('ready', flush=True)
time.sleep(120)`;

describe.skipIf(!hasNamespaces || !hasZeroconf)('mDNS, with python3-zeroconf on another computer', () => {
  test('only what listens on the network is announced, and the guide lists the boards that are running', async () => {
    const computer = await privateComputer();
    const laptop = await computer.peer();
    const peer = laptop.start('sh', ['-c', `exec ${PYTHON} -c "$0" >&2`, PEER]);
    const board = (...flags) => computer.cli(['board', '--for', '2m', '--listen', ...flags]);
    const unannounced = [board('tcp://127.0.0.1:7003'), board('tcp://0.0.0.0:7004', '--no-mdns')];
    await Promise.all(unannounced.map((each) => each.says(/Listening/)));
    const [tcp] = [board('tcp://0.0.0.0:7001'), board('udp://10.77.0.1:7002')];
    const bridge = computer.cli(['setup', '--web', '0.0.0.0:8454', '--for', '2m'], { cwd: scratch()() });
    const [, token] = await bridge.says(/setup\?token=([\w-]+)/);

    await peer.says(/found _ewd-board._tcp.local. \['10.77.0.1'\] 7001/);
    await peer.says(/found _ewd-board._udp.local. \['10.77.0.1'\] 7002/);
    const [, host] = await peer.says(/found _http._tcp.local. \['10.77.0.1'\] 8454 (\S+)\. b'(\\x00)?'/);

    // The monitor is asked by the name that it announced.
    const listed = async () => {
      const asker = laptop.script(`
        import { request } from 'node:http';
        const headers = { Host: '${host}:8454', Authorization: 'Bearer ${token}' };
        request('http://10.77.0.1:8454/api/setup/boards', { method: 'POST', headers }, (reply) => reply.pipe(process.stdout)).end('{}');`);
      await asker.exited;
      return JSON.parse(asker.stdout());
    };
    const boards = [
      { name: expect.stringMatching(/^Board on .* 7001$/), to: 'tcp://10.77.0.1:7001' },
      { name: '<b>Foyer', to: 'tcp://10.77.0.2:7000' },
      { name: expect.stringMatching(/7002$/), to: 'udp://10.77.0.1:7002' },
    ];
    expect(await listed()).toEqual(boards);
    for (const [index, flags] of [['--bind', '127.0.0.1'], ['--no-mdns']].entries()) {
      const web = `127.0.0.1:${8455 + index}`;
      const quiet = computer.cli(['setup', '--web', web, '--for', '2m', ...flags], { cwd: scratch()() });
      const [, key] = await quiet.says(/setup\?token=([\w-]+)/);
      const asker = computer.script(`
        const headers = { Authorization: 'Bearer ${key}' };
        console.log(await (await fetch('http://${web}/api/setup/boards', { method: 'POST', headers, body: '{}' })).text());`);
      await asker.exited;
      expect(JSON.parse(asker.stdout())).toEqual([]);
      await quiet.stop();
    }
    await tcp.stop();
    expect(await listed()).toEqual(boards.slice(1));
  });
});
