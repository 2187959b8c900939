import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Ownership } from '../../../src/output/lifecycle/ownership.js';
import { TcpOwner } from '../../../src/simulation/board/tcp-owner.js';
import { UdpOwner } from '../../../src/simulation/board/udp-owner.js';
import { VirtualBoard } from '../../../src/simulation/board/virtual-board.js';
import { Feed } from '../../../src/output/feed/feed.js';
import { encodeClaim, encodeOwnerReport } from '../../../src/stream/ownership.js';
import { makeWall } from '../../support/walls.js';

/** One bridge's stream for modules 0 and 2, so two records a tick. */
function stream(keys = {}) {
  const wall = makeWall({ modules: [0, 2].map((address) => ({ address, x: address * 4, y: 0 })), ...keys });
  const feed = new Feed(wall, { format: 'levels', lut: true });
  let tick = 0;
  const next = (level) => {
    const state = {
      tick,
      nowMs: 0,
      levels: new Uint8Array(384).fill(level),
      revisions: new Uint32Array(2).fill(++tick),
      resets: [],
    };
    const { bytes, ends } = feed.build(state);
    return ends.map((end, at) => Buffer.from(bytes.subarray(ends[at - 1] ?? 0, end)));
  };
  return { next, whole: (level) => (feed.restart(), next(level)) };
}

function watchedBoard() {
  const pictures = [];
  const board = new VirtualBoard({
    onPicture: () => pictures.push([0, 2].map((address) => board.levelsOf(address)?.[0]).join()),
  });
  return { board, pictures };
}

function tcpBoard(keys) {
  const { board, pictures } = watchedBoard();
  const owner = new TcpOwner(board, () => undefined);
  const connect = (id) => {
    const connection = { host: 'host', port: 1, isClosed: false, send() {}, close: () => (connection.isClosed = true) };
    const send = (records, atMs) => owner.push(connection, Buffer.concat(records), atMs);
    const claim = (atMs, term = 0) =>
      send([encodeClaim({ id, ledger: 1n, term, givesWay: false, name: 'name' })], atMs);
    const claimUntil = (fromMs, toMs) => {
      for (let atMs = fromMs; atMs <= toMs; atMs += 250) claim(atMs);
    };
    return { ...stream(keys), connection, send, claim, claimUntil };
  };
  return { board, pictures, owner, connect };
}

describe('a board on TCP', () => {
  it('goes to the standby when its owner falls silent in mid-tick, and is neither torn nor dark', () => {
    const { board, pictures, connect } = tcpBoard({ hold: '2s' });
    const [one, two] = [connect(1n), connect(2n)];
    one.claim(0, 1);
    one.send(one.next(10), 0);
    one.send(one.next(11).slice(0, 1), 800);
    two.claim(800);
    two.send(two.next(20), 800);
    two.claimUntil(1050, 2050);
    two.send(two.whole(21), 2050);
    two.claim(2300);
    // What was on its way before the standby knew is no whole picture.
    two.send(two.next(22), 2300);
    two.send(two.whole(23), 2301);
    one.claim(2400, 1);
    one.send(one.whole(12), 2400);
    expect([pictures, board.counters.holdsExpired]).toEqual([['10,10', '23,23'], 0]);
  });

  it('keeps an owner that has only just started, although a newcomer has a higher id', () => {
    const { pictures, connect } = tcpBoard();
    const bridges = [connect(1n), connect(2n)];
    for (const [at, each] of bridges.entries()) {
      each.claim(at);
      each.send(each.next(10 + at), at);
    }
    expect(pictures).toEqual(['10,10']);
  });

  it('keeps its owner when it is the board that was not listening', () => {
    const { pictures, connect } = tcpBoard();
    const [one, two] = [connect(1n), connect(2n)];
    one.claim(0, 1);
    two.claim(0);
    two.claim(5000);
    one.send(one.next(10), 5001);
    expect(pictures).toEqual(['10,10']);
  });

  it('hangs up on a standby that has fallen silent, but not if it was the board that was not listening', () => {
    const { connect } = tcpBoard();
    const [one, two] = [connect(1n), connect(2n)];
    one.claim(0, 1);
    two.claim(0);
    one.claimUntil(5000, 6250);
    expect(two.connection.isClosed).toBe(false);
    one.claim(6500);
    expect([one.connection.isClosed, two.connection.isClosed]).toEqual([false, true]);
  });

  it("takes a bridge's new connection at once, and a restarted bridge's once the old one is silent", () => {
    const { pictures, connect } = tcpBoard();
    const [first, again, restarted] = [connect(1n), connect(1n), connect(2n)];
    for (const [each, atMs, level] of [
      [first, 0, 10],
      [again, 1, 11],
      [restarted, 1300, 12],
    ]) {
      each.claim(atMs);
      each.send(each.next(level), atMs);
    }
    expect([pictures, first.connection.isClosed]).toEqual([['10,10', '11,11', '12,12'], true]);
  });

  it('is taken at once by a bridge that makes no claim, and goes back when that has gone', () => {
    const { pictures, owner, connect } = tcpBoard();
    const [one, old, older] = [connect(1n), connect(), connect()];
    one.claim(0, 1);
    older.send(older.next(5), 1);
    old.send(old.next(6), 2);
    one.claim(3, 9);
    one.send(one.next(10), 3);
    owner.end(old.connection, 4);
    one.send(one.whole(11), 5);
    expect([pictures, older.connection.isClosed, one.connection.isClosed]).toEqual([
      ['5,5', '6,6', '11,11'],
      true,
      false,
    ]);
  });

  it('finds the claims among records and noise, in any pieces', () => {
    const claim = encodeClaim({ id: 1n, ledger: 1n, term: 0, givesWay: false, name: 'name' });
    const { next } = stream();
    const [first, second] = [next(10), next(11)];
    fc.assert(
      fc.property(
        fc.uint8Array({ maxLength: 80 }),
        fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }),
        (noise, sizes) => {
          const { board, pictures, connect } = tcpBoard();
          const [bytes, one] = [Buffer.concat([claim, ...first, noise, claim, ...second, claim]), connect(1n)];
          for (let at = 0, turn = 0; at < bytes.length; turn++)
            one.send([bytes.subarray(at, (at += sizes[turn % sizes.length]))], 0);
          expect([pictures, board.counters.bytes]).toEqual([['10,10', '11,11'], bytes.length - 3 * claim.length]);
        },
      ),
      { numRuns: 30 },
    );
  });
});

it('a board on UDP keeps to one sender until it falls silent, and then changes between ticks', () => {
  const { board, pictures } = watchedBoard();
  const owner = new UdpOwner(board);
  const [one, two] = [stream({ hold: '2s' }), stream({ name: 'Second' })];
  const send = (sender, datagrams, atMs) => datagrams.forEach((each) => owner.push(sender, each, atMs));
  send('one', one.next(10), 0);
  send('two', two.next(20), 10);
  send('one', one.next(11), 20);
  const [head, tail] = two.next(21);
  send('two', [head], 900);
  send('two', [tail], 2300);
  send('two', two.next(22), 2400);
  send('one', one.next(12), 2500);
  expect([pictures, board.descriptor.name]).toEqual([['10,10', '11,11', '22,22'], 'Second']);
  expect(board.counters).toMatchObject({ lateRecords: 0, lostRecords: 0, holdsExpired: 0 });
});

describe('bridges and boards on a model network', () => {
  const delays = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 12, maxLength: 12 });

  /**
   * Each link has a delay of its own. A link can be cut, and then holds what is sent, as TCP does. When it is mended, the
   * board's answers may come `backOffMs` later than the bridge's claims. A bridge learns of a close when it next sends.
   */
  function network(bridgeCount, delaysMs) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    vi.clearAllTimers();
    const boards = [0, 1, 2].map(() => ({ owner: new TcpOwner(new VirtualBoard(), () => undefined), turns: [] }));
    const links = Array.from({ length: bridgeCount }, (_, bridge) => {
      const ownership = new Ownership(() => 1n);
      return boards.map(({ owner, turns }, at) => {
        const delayMs = delaysMs[bridge * 3 + at];
        let open;
        const carry = (held, deliver) => (held ? held.push(deliver) : setTimeout(deliver, delayMs));
        const release = (end, way) => {
          for (const deliver of end[way] ?? []) carry(undefined, deliver);
          end[way] = undefined;
        };
        const connect = () => {
          const end = { host: '', port: 0, close: () => (end.isClosed = true) };
          end.send = (record) => carry(end.answers, () => end === open && link.claim.push(record));
          open = end;
          link.claim.linked(performance.now());
        };
        const reconnect = (end) => {
          if (end !== open) return;
          open = undefined;
          link.claim.unlinked(performance.now());
          setTimeout(connect, 100 + 2 * delayMs);
        };
        const send = (record, end = open) =>
          carry(end.claims, () =>
            end.isClosed ? setTimeout(reconnect, delayMs, end) : owner.push(end, record, performance.now()),
          );
        const host = {
          lastNumber: () => 0,
          isReady: () => true,
          send,
          lost() {},
          follows() {},
          gained: () => turns.push(bridge),
        };
        const link = {
          claim: ownership.add(host),
          isCut: false,
          cut: () => ((link.isCut = true), Object.assign(open, { claims: [], answers: [] })),
          mend(backOffMs = 0) {
            link.isCut = false;
            release(open, 'claims');
            setTimeout(release, backOffMs, open, 'answers');
          },
        };
        setTimeout(connect, delaysMs[11 - bridge * 3 - at]);
        return link;
      });
    });
    const owned = () => links.map((each) => each.filter(({ claim, isCut }) => claim.isOwner && !isCut).length);
    return { boards, links, owned };
  }

  it.each([2, 3])('end with one owner when %i start together', (count) => {
    fc.assert(
      fc.property(delays, (delaysMs) => {
        const { owned } = network(count, delaysMs);
        vi.advanceTimersByTime(1000);
        const first = owned();
        vi.advanceTimersByTime(6000);
        expect([first.filter(Boolean), owned()]).toEqual([[3], first]);
      }),
      { numRuns: 20 },
    );
  });

  it('change owner once, within 2 s, when the owner is cut off from any of them and comes back', () => {
    fc.assert(
      fc.property(delays, fc.subarray([0, 1, 2], { minLength: 1 }), fc.nat(250), (delaysMs, cut, phaseMs) => {
        const { boards, links, owned } = network(2, delaysMs);
        vi.advanceTimersByTime(1000 + phaseMs);
        const first = owned().indexOf(3);
        for (const { turns } of boards) turns.length = 0;
        for (const at of cut) links[first][at].cut();
        vi.advanceTimersByTime(2000);
        expect(owned()[1 - first]).toBe(3);
        for (const at of cut) links[first][at].mend();
        vi.advanceTimersByTime(6000);
        expect([owned()[first], boards.map(({ turns }) => turns)]).toEqual([0, Array(3).fill([1 - first])]);
      }),
      // In the example, one board hangs up on the old owner before the others have told it that it has lost them.
      { numRuns: 20, examples: [[[48, 1, 1, 4, 1, 19, 2, 38, 32, 1, 1, 1], [0, 1, 2], 40]] },
    );
  });

  it('go to the standby within 2 s, though its cable has only just been mended', () => {
    fc.assert(
      fc.property(delays, fc.integer({ min: 1600, max: 3000 }), (delaysMs, cutMs) => {
        const { links, owned } = network(2, delaysMs);
        vi.advanceTimersByTime(1000);
        const first = owned().indexOf(3);
        for (const link of links[1 - first]) link.cut();
        vi.advanceTimersByTime(cutMs);
        for (const link of links[1 - first]) link.mend(2 * cutMs);
        vi.advanceTimersByTime(500);
        for (const link of links[first]) link.cut();
        vi.advanceTimersByTime(2000);
        expect(owned()[1 - first]).toBe(3);
      }),
      { numRuns: 20 },
    );
  });
});

describe('a bridge that gets its board on a new link, after another with its state folder', () => {
  it.each([
    ['had it all along', { isOwn: true, term: 1 }, false],
    ['had lost it meanwhile', { isOwn: true, term: 2 }, true],
    ['was standing by', { isOwn: false, term: 1 }, true],
  ])("doubts e-paper's charge only if it must, when it %s", (_, { isOwn, term }, isDoubted) => {
    const [ownership, follows] = [new Ownership(() => 7n), vi.fn()];
    const claim = ownership.add({ lastNumber: () => 0, isReady: () => true, send() {}, lost() {}, follows });
    onTestFinished(() => claim.end());
    const report = { id: ownership.claim.id, previousLedger: 7n, term: 1, changes: 1, standbys: 0, name: 'name' };
    claim.linked(0);
    claim.push(encodeOwnerReport(isOwn ? report : { ...report, id: 1n }));
    claim.unlinked(1000);
    claim.linked(5000);
    claim.push(encodeOwnerReport({ ...report, term, changes: 3 }));
    expect(follows.mock.calls.length > 0).toBe(isDoubted);
  });
});
