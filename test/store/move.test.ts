import { expect, test } from 'vitest';
import { amendText } from '../../src/store/edits/amend.js';

const playlist = (...items) => `clips:\n  day:\n    playlist:\n${items.map((item) => `      - ${item}\n`).join('')}`;
const [A, B, C] = ['a.png # first', '{ clip: b, for: 8s } # second', 'c.mp4'];
const moved = (from, to, more) =>
  amendText(playlist(A, B, C), [{ path: ['clips', 'day', 'playlist', from], to, ...more }]);

test('an entry of a list moves as it was written, with its comment', () => {
  expect([moved(1, 0), moved(0, 2), moved(2, 2)]).toEqual([playlist(B, A, C), playlist(B, C, A), playlist(A, B, C)]);
});

test.each([
  [3, 0],
  [0, 3],
  [0, 1, { value: 1 }],
  [0, 0, { path: ['clips', 'day', 'playlist'] }],
  [0, 0, { path: ['idle', 'x', 0] }],
])('%j to %j is refused', (from, to, more) => {
  expect(() => moved(from, to, more)).toThrow('moves an entry of a list');
});
