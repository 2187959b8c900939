import { appendFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { playedCsv } from '../../../src/control/http/played.js';
import { PlayLog } from '../../../src/runtime/sign/play-log.js';
import { Scheduler } from '../../../src/runtime/sign/scheduler.js';
import { TrustedClock } from '../../../src/runtime/sign/trusted-clock.js';
import { ClipPlayer } from '../../../src/content/clips/clip-player.js';
import { scratch } from '../../support/files.js';
import { png } from '../../support/media.js';
import { makeWall } from '../../support/walls.js';

const NOON = Date.parse('2027-06-01T12:00Z');
beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'], now: NOON }));
afterEach(() => void vi.useRealTimers());

describe('the clock', () => {
  const rows = [{ from: '08:00', to: '20:00', play: 'day' }, { play: 'night' }, { dates: '12-25', play: 'day' }];
  /** Starts a bridge's scheduler at a time, and gives what it plays. */
  async function wake(path, at, isSynchronised = false) {
    vi.setSystemTime(at);
    const { schedule } = makeWall(
      { timezone: 'UTC', clips: { day: 'a.png', night: 'a.png' }, schedule: rows },
      { 'a.png': png(1, 1, () => [9]) },
    );
    const [clips, clock] = [new ClipPlayer(), new TrustedClock(path, async () => isSynchronised)];
    const scheduler = new Scheduler(clips, clock, () => undefined);
    let nowMs = 0;
    const plays = async (time = Date.now()) => {
      vi.setSystemTime(time);
      await clock.review((nowMs += 600_000));
      scheduler.follow(schedule);
      return [clips.chosenBy('schedule'), clock.warning?.code].join();
    };
    return { plays, clock };
  }
  const DAY = 86_400_000;

  test('that leaps either way while the bridge runs is followed', async () => {
    const { plays } = await wake(scratch()('clock.json'), NOON);
    for (const [leap, play] of [
      [0, 'day,'],
      [400.5 * DAY, 'night,'],
      [-30 * DAY, 'day,'],
      [-30.25 * DAY, 'night,'],
    ])
      expect(await plays(NOON + leap)).toBe(play);
  });

  test('that wakes behind plays the last row with no times, at each start, until it catches up', async () => {
    const path = scratch()('clock.json');
    await (await wake(path, NOON)).plays();
    expect(await (await wake(path, DAY / 2)).plays()).toBe('night,clock-untrusted');
    const { plays } = await wake(path, NOON - 30 * DAY);
    expect([await plays(), await plays(NOON + DAY)]).toEqual(['night,clock-untrusted', 'day,']);
  });

  test.each(['the system', 'the button'])(
    'that once leapt ten years on is trusted again by %s, for good',
    async (who) => {
      const path = scratch()('clock.json');
      await (await wake(path, NOON + 3650 * DAY)).plays();
      const { plays, clock } = await wake(path, NOON, who === 'the system');
      if (who === 'the button') clock.trust();
      expect([await plays(), await plays(), await (await wake(path, NOON + DAY)).plays()]).toEqual([
        'day,',
        'day,',
        'day,',
      ]);
    },
  );

  test('of 1970 is doubted with no file, a damaged file is no bar, and version 1 is read', async () => {
    expect(await (await wake(undefined, DAY / 2)).plays()).toBe('night,clock-untrusted');
    expect(await (await wake(scratch({ c: '{"vers' })('c'), NOON)).plays()).toBe('day,');
    expect(
      await (await wake(scratch({ c: '{"version":1,"savedAt":"2028-01-01T00:00:00.000Z"}\n' })('c'), NOON)).plays(),
    ).toBe('night,clock-untrusted');
  });
});

describe('proof of play', () => {
  const shown = (item, marks = '') => ({ clip: 'day', item, by: 'schedule', marks });
  const at = (log, ms, what) => {
    vi.setSystemTime(NOON + ms);
    log.note(what, ms);
  };
  const rowsOf = async (log, ms) => parse(await playedCsv(await log.parts(ms)), { columns: true });
  const brief = (rows) =>
    rows.map(({ start, seconds, item, marks }) => [start.slice(14, 19), Number(seconds), item, marks].join());

  test('has what was shown, for how long, with its marks, through a kill that tears a row', async () => {
    const path = scratch()('state/played.csv');
    const log = new PlayLog(path);
    for (const [ms, what] of [
      [0, shown('a.png')],
      [8000, shown('=b,"é".png')],
      [10_000, shown('=b,"é".png', 'desk')],
      [11_000, shown('c')],
    ])
      at(log, ms, what);
    const before = ['00:00,8,a.png,', `00:08,2,'=b,"é".png,`, `00:10,1,'=b,"é".png,desk`, '00:11,19,c,'];
    expect(brief(await rowsOf(log, 30_000))).toEqual(before);
    appendFileSync(path, '2027-06-01T12:0');
    const next = new PlayLog(path);
    at(next, 60_000, shown('d'));
    await next.close(65_000);
    expect(brief(await rowsOf(new PlayLog(path), 0))).toEqual([...before, '01:00,5,d,']);
  });

  test('stays within its size, and loses only its oldest rows', async () => {
    const path = scratch()('played.csv');
    const log = new PlayLog(path, 2000);
    for (let item = 0; item < 200; item++)
      await Promise.resolve(at(log, item * 6000, shown(String(item)))).then(() => log.parts(item * 6000));
    const items = (await rowsOf(log, 1_200_000)).map(({ item }) => Number(item));
    expect([items.length > 20, items]).toEqual([true, items.map((_, index) => 200 - items.length + index)]);
    expect(
      readdirSync(dirname(path)).reduce((sum, name) => sum + statSync(`${dirname(path)}/${name}`).size, 0),
    ).toBeLessThan(4400);
  });

  test('names a folder that cannot be written, and keeps its rows meanwhile', async () => {
    const log = new PlayLog(scratch({ file: '' })('file/played.csv'));
    at(log, 0, shown('a'));
    at(log, 1000, shown('b'));
    expect([brief(await rowsOf(log, 3000)), log.warning.code]).toEqual([
      ['00:00,1,a,', '00:01,2,b,'],
      'play-log-unsaved',
    ]);
  });

  test('keeps aside a file that it does not know', async () => {
    const path = scratch({ 'played.csv': '# ewd-bridge proof of play, version 2\n' })('played.csv');
    const log = new PlayLog(path);
    at(log, 0, shown('a'));
    expect([brief(await rowsOf(log, 1000)), readFileSync(`${path}.bak`, 'utf8')]).toEqual([
      ['00:00,1,a,'],
      expect.stringMatching(/version 2/),
    ]);
  });
});
