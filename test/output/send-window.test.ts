import { describe, expect, it } from 'vitest';
import { SendWindow } from '../../src/output/links/send-window.js';

/** Thirty modelled seconds of a picture every 16 ms, to a board that needs `takesMs` for each and acknowledges `ackMs` later. */
function model(takesMs, ackMs = 0) {
  const window = new SendWindow();
  const pictures = [];
  let [lookMs, looks] = [undefined, 0];
  const plan = (nowMs) => (lookMs ??= nowMs + window.pollAfterMs(nowMs) || undefined);
  for (let nowMs = 0; nowMs < 30_000; nowMs++) {
    if (nowMs % 16 === 0 && window.hasRoom) {
      pictures.push({ sentMs: nowMs, takenMs: Math.max(nowMs, pictures.at(-1)?.takenMs ?? 0) + takesMs(nowMs) });
      window.sent(100, nowMs);
      plan(nowMs);
    }
    if (nowMs >= lookMs) {
      window.saw(pictures.filter(({ takenMs }) => takenMs + ackMs > nowMs).length * 100, nowMs);
      [lookMs, looks] = [undefined, looks + 1];
      plan(nowMs);
    }
  }
  // The last ten, by when a slow board is through the pictures that it was sent before it was found out.
  const late = pictures.filter(({ sentMs }) => sentMs >= 20_000);
  return { looks, count: late.length, lagMs: Math.max(...late.map(({ sentMs, takenMs }) => takenMs - sentMs)) };
}

describe('the send window', () => {
  it('gives a quick board every picture, with few looks, even if its ACKs are delayed', () => {
    expect(model(() => 1, 200).count).toBe(625);
    expect(model(() => 1).count).toBe(625);
    expect(model(() => 1).looks).toBeLessThanOrEqual(125);
  });

  it.each([30, 100, 200, 1000])(
    'keeps a board that needs %i ms a picture busy, and never lets it fall far behind',
    (ms) => {
      const { count, lagMs } = model(() => ms);
      expect(count).toBeGreaterThan((0.75 * 10_000) / ms);
      expect(lagMs).toBeLessThanOrEqual(500 + 2 * ms);
    },
  );

  it('gives every picture again to a board that has recovered', () => {
    expect(model((nowMs) => (nowMs < 4000 ? 200 : 1), 200).count).toBe(625);
  });
});
