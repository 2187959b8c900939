import { lookup } from 'node:dns/promises';
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isEpaper } from '../model/panel.js';
import type { Target } from '../model/target.js';
import type { Wall } from '../model/wall.js';
import type { PaperPlace } from '../stream/paper/history.js';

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

/** A pipe may lead to a board, but a file cannot. */
function isRecording(target: Target): boolean {
  if (target.kind !== 'file') return false;
  try {
    return !statSync(target.path).isFIFO();
  } catch {
    return true;
  }
}

export function paperPlace({ outputs, panel }: Wall, target: Target): PaperPlace {
  let carried: Set<string> | undefined;
  return {
    name: placeName(target),
    isRecording: isEpaper(panel.scheme) && isRecording(target),
    isElsewhere(place, address) {
      carried ??= new Set(
        outputs.flatMap((output) => {
          const name = placeName(output.target);
          return output.addresses.map((each) => `${each} ${name}`);
        }),
      );
      return carried.has(`${address} ${place}`);
    },
  };
}
