import { lookup } from 'node:dns/promises';
import { realpathSync, statSync } from 'node:fs';
import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Target } from '../../model/target.js';
import { broadcastAddress, ownAddresses } from '../../net/interfaces.js';

const LOOKUP_MS = 1000;

/** Panels on one SPI device are told apart by their chip selects. */
const chipSelectOf = (target: Target): string =>
  target.kind === 'spi' && target.lines.cs !== undefined ? `?cs=${target.lines.cs}` : '';

/** Where a target leads, as it is written, without its options. */
export function destinationName(target: Target): string {
  if (target.kind === 'stdout') return '-';
  if ('path' in target) return target.kind === 'file' ? resolve(target.path) : target.path + chipSelectOf(target);
  return `${target.host?.toLowerCase().replace(/\.$/, '') ?? ''}:${target.port}`;
}

/** The same for every name of one file, whether or not it is there yet. */
export function fileIdentity(path: string): string {
  try {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return stats ? `file ${stats.dev} ${stats.ino}` : join(realpathSync.native(dirname(path)), basename(path));
  } catch {
    return resolve(path);
  }
}

/** The same for every name of one file or device. Two names of one host still differ. */
export function destinationId(target: Target): string {
  if (!('path' in target)) return destinationName(target);
  return (
    /^(?:\\\\\.\\)?(com\d+)$/i.exec(target.path)?.[1]?.toUpperCase() ?? fileIdentity(target.path) + chipSelectOf(target)
  );
}

/** Each `address:port` that one of `targets` resolves to, with that target's name. */
async function endpointsOf(targets: readonly Target[]): Promise<[endpoint: string, name: string][]> {
  const lookups = targets.map(async (target) => {
    if (!('port' in target) || target.host === undefined) return [];
    const found = lookup(target.host, { all: true }).catch(() => []);
    const entries = await Promise.race([found, sleep(LOOKUP_MS, [], { ref: false })]);
    const addresses = entries.map(({ address }) => address.replace(/^::ffff:(?=\d+\.)/, ''));
    return addresses.map((address): [string, string] => [`${address}:${target.port}`, destinationName(target)]);
  });
  return (await Promise.all(lookups)).flat();
}

/** Maps old names to new ones, for the hosts of `before` that `after` reaches only under another name. */
export async function renamedHosts(before: readonly Target[], after: readonly Target[]): Promise<Map<string, string>> {
  const onlyIn = (targets: readonly Target[], others: readonly Target[]): Target[] => {
    const known = new Set(others.map(destinationName));
    return targets.filter(
      (target) => 'port' in target && target.host !== undefined && !known.has(destinationName(target)),
    );
  };
  const [removed, added] = [onlyIn(before, after), onlyIn(after, before)];
  if (removed.length === 0 || added.length === 0) return new Map();
  const [old, fresh] = await Promise.all([endpointsOf(removed), endpointsOf(added)]);
  const newNames = new Map(fresh);
  return new Map(old.flatMap(([endpoint, name]) => (newNames.has(endpoint) ? [[name, newNames.get(endpoint)!]] : [])));
}

/** True if packets to `host` come to this computer too. No host means multicast. Names are not looked up. */
export function reachesThisComputer(host: string | undefined): boolean {
  if (host === undefined) return true;
  const family = isIP(host);
  if (family === 0) {
    const name = hostname().toLowerCase();
    return ['localhost', name, `${name}.local`].includes(host.toLowerCase().replace(/\.$/, ''));
  }
  const here = new BlockList();
  here.addSubnet('127.0.0.0', 8);
  here.addSubnet('224.0.0.0', 4);
  here.addSubnet('ff00::', 8, 'ipv6');
  here.addRange('::', '::1', 'ipv6');
  for (const address of ['0.0.0.0', '255.255.255.255']) here.addAddress(address);
  for (const each of ownAddresses()) {
    here.addAddress(each.address, each.family === 'IPv6' ? 'ipv6' : 'ipv4');
    if (each.family === 'IPv4') here.addAddress(broadcastAddress(each));
  }
  return here.check(host, family === 6 ? 'ipv6' : 'ipv4');
}
