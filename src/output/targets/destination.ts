import { lookup } from 'node:dns/promises';
import { realpathSync, statSync } from 'node:fs';
import { BlockList, isIP } from 'node:net';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Target } from '../../model/target.js';
import { broadcastAddress, ownAddresses } from '../../net/interfaces.js';

const LOOKUP_MS = 1000;

/** Where a target leads, as it is written, without its options. */
export function placeName(target: Target): string {
  if (target.kind === 'stdout') return '-';
  if ('path' in target) return target.kind === 'file' ? resolve(target.path) : target.path;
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
export function placeOf(target: Target): string {
  if (!('path' in target)) return placeName(target);
  return /^(?:\\\\\.\\)?(com\d+)$/i.exec(target.path)?.[1]?.toUpperCase() ?? fileIdentity(target.path);
}

async function addressesOf(host: string): Promise<string[]> {
  const found = lookup(host, { all: true }).catch(() => []);
  const entries = await Promise.race([found, sleep(LOOKUP_MS, [], { ref: false })]);
  return entries.map(({ address }) => address.replace(/^::ffff:(?=\d+\.)/, ''));
}

/** For each place of `before` that is in `after` only under another host name, the place that it has there. */
export async function renamedPlaces(before: readonly Target[], after: readonly Target[]): Promise<Map<string, string>> {
  const onlyIn = (targets: readonly Target[], others: readonly Target[]): [string, string, number][] => {
    const known = new Set(others.map(placeName));
    return targets.flatMap((target) =>
      'port' in target && target.host !== undefined && !known.has(placeName(target))
        ? [[placeName(target), target.host, target.port] as [string, string, number]]
        : [],
    );
  };
  const [gone, come] = [onlyIn(before, after), onlyIn(after, before)];
  if (gone.length === 0 || come.length === 0) return new Map();
  const resolved = (places: typeof gone): Promise<[endpoint: string, place: string][][]> =>
    Promise.all(
      places.map(async ([place, host, port]) =>
        (await addressesOf(host)).map((address): [string, string] => [`${address}:${port}`, place]),
      ),
    );
  const [old, fresh] = await Promise.all([resolved(gone), resolved(come)]);
  const newPlaces = new Map(fresh.flat());
  return new Map(
    old.flat().flatMap(([endpoint, place]) => (newPlaces.has(endpoint) ? [[place, newPlaces.get(endpoint)!]] : [])),
  );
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
