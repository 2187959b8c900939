// What consoles are sending, on the wall's universes or not.
import type { HeardLevels, Status } from '../../model/status.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';

const SILENT_MS = 5000;

/** A universe on the wire. */
export interface HeardUniverse {
  readonly protocol: HeardLevels['protocol'];
  readonly universe: number;
  readonly from: string;
  /** The length of its packets. */
  readonly slots: number;
  /** Its highest channel above 0. */
  readonly used: number;
  /** Its lowest channel above 0, where that is known. */
  readonly first?: number;
  readonly values?: Uint8Array;
  /** Its sender lists it, but none of its packets come here. */
  readonly isOnlyAnnounced?: true;
}

const keyOf = ({ protocol, from, universe }: HeardUniverse): string => `${protocol} ${from} ${universe}`;

function universesIn({ sources, universes, unpatched, announced }: Status): HeardUniverse[] {
  const byNumber = new Map(universes.map((each) => [each.universe, each]));
  const patched = sources.flatMap(({ protocol, origin, address, silentMs, universes: sent }) => {
    if (protocol === 'ddp' || origin !== 'live' || silentMs > SILENT_MS) return [];
    return sent.flatMap((number): HeardUniverse[] => {
      const heard = byNumber.get(number);
      const universe = heard?.[protocol] ?? null;
      return heard && universe !== null
        ? [{ protocol, universe, from: address, slots: heard.slots, used: heard.used }]
        : [];
    });
  });
  const others = unpatched.flatMap(({ protocol, universe, address, slots, used }) =>
    protocol === 'ddp' ? [] : { protocol, universe, from: address, slots, used },
  );
  // Multicast reaches only those who have joined its universe, so the sender's own list is all that there is to go by.
  const listed = announced.flatMap(({ address: from, universes: sent }) =>
    sent.map((universe): HeardUniverse => {
      return { protocol: 'sacn', universe, from, slots: UNIVERSE_SIZE, used: 0, isOnlyAnnounced: true };
    }),
  );
  return [...new Map([...listed, ...patched, ...others].map((each) => [keyOf(each), each])).values()];
}

/** Keeps the widest span of channels that each universe has had lit, so that a picture after white loses no reading. */
export class HeardUniverses {
  #last = new Map<string, HeardUniverse>();

  forget(): void {
    this.#last.clear();
  }

  update(status: Status, levels: readonly HeardLevels[]): HeardUniverse[] {
    const byWire = new Map(levels.map(({ protocol, universe, values }) => [`${protocol} ${universe}`, values]));
    const heard = universesIn(status).map((each): HeardUniverse => {
      const values = each.isOnlyAnnounced ? undefined : byWire.get(`${each.protocol} ${each.universe}`);
      const last = this.#last.get(keyOf(each));
      const firsts = [last?.first ?? 0, (values?.findIndex(Boolean) ?? -1) + 1].filter(Boolean);
      const first = firsts.length > 0 ? Math.min(...firsts) : undefined;
      return { ...each, values, first, used: Math.max(each.used, last?.used ?? 0) };
    });
    this.#last = new Map(heard.map((each) => [keyOf(each), each]));
    return heard;
  }
}
