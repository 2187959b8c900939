import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { arrowPicture } from '../../src/wall/marks.js';
import { isMoving, PATTERN_NAMES } from '../../src/wall/patterns.js';
import { GREEN, stage } from '../support/stage.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { seenAt, seenRows, waitSkipping } from '../engine/seen.js';

const PANELS = ['ewd-cmy', 'epd-grey-16', 'epd-three-colour'];
const show = (rig, name, options) => {
  rig.engine.compositor.testPattern.set(rig.engine.wall, name, options);
  return rig.wait(17);
};
const isBright = ([red, green]) => red > 200 && green > 200;
const pictureOf = (rig) => rig.levels.join();

describe('the arrow', () => {
  test('turns with its module, and has its mark on the left unless that is mirrored', () => {
    const modules = [
      { address: 0, x: 0, y: 0 },
      { address: 1, x: 8, y: 0, rotate: 90 },
      { address: 2, x: 16, y: 0, flip: true },
    ];
    expect(seenRows(show(stage({ modules }), 'arrow'))).toEqual([
      '...##...##..#......##...',
      '..####..##..##....####..',
      '.######.....###..######.',
      '########################',
      '...##...########...##...',
      '...##.......###....##...',
      '##.##.......##.....##.##',
      '##.##.......#......##.##',
    ]);
  });

  const sized = (width, height) => ({ ...PLAIN_PANEL, size: { width, height }, layers: [{ colour: 'grey' }] });
  test.each([...PANELS, sized(4, 4), sized(5, 7), sized(20, 33)])('looks different in every mounting: %j', (panel) => {
    const looks = [0, 90, 180, 270].flatMap((rotate) =>
      [false, true].map((flip) => {
        const rig = stage({ panel, modules: [{ address: 0, x: 0, y: 0, rotate, flip }], patch: { layout: 'raster' } });
        return seenRows(show(rig, 'arrow')).join();
      }),
    );
    expect(new Set(looks).size).toBe(8);
  });

  test('the picture for the page is what an upright module shows', () => {
    const rig = show(stage(), 'arrow', 0);
    expect([...arrowPicture(rig.wall.panel).rgb]).toEqual(rig.levels.slice(0, 192));
  });
});

describe('numbers', () => {
  test('10 beside 11 stand apart, at two heights and in two colours', () => {
    const modules = [10, 11].map((address, at) => ({ address, x: at * 8, y: 0 }));
    const rig = show(stage({ modules }), 'addresses');
    expect(seenRows(rig, isBright).slice(2)).toEqual([
      '..#.###.........',
      '..#.#.#....#.#..',
      '..#.#.#....#.#..',
      '..#.#.#....#.#..',
      '..#.###....#.#..',
      '...........#.#..',
    ]);
    expect(seenAt(rig, 2, 3)).not.toEqual(seenAt(rig, 11, 3));
  });

  test.each(PANELS)("a module's own corner and top row are marked on %s", (panel) => {
    const rig = show(stage({ panel, modules: [{ address: 88, x: 0, y: 0, rotate: 180 }] }), 'addresses');
    const row = seenRows(rig, (levels) => levels.join() !== seenAt(rig, 0, 7).join()).at(-1);
    expect(row).toMatch(/^\.+###$/);
  });

  test.each(PANELS)('proof counts by position, upright, however %s modules are cabled and hung', (panel) => {
    const { width, height } = makeWall({ panel }).panel;
    const places = [0, 1, 2, 3].map((at) => ({ x: (at % 2) * width, y: (at >> 1) * height }));
    const hung = places.map((place, at) => ({ ...place, address: [9, 2, 40, 0][at], rotate: 180, flip: at === 1 }));
    const [plain, scrambled] = [stage({ panel }), stage({ panel, modules: hung })].map((rig) => show(rig, 'proof'));
    for (let y = 0; y < 2 * height; y++)
      for (let x = 0; x < 2 * width; x++) expect(seenAt(scrambled, x, y)).toEqual(seenAt(plain, x, y));
  });

  test('proof starts at 1', () => {
    const rows = seenRows(show(stage(), 'proof'), isBright);
    expect(rows.slice(2, 8)).toEqual([
      '....#...........',
      '....#......###..',
      '....#........#..',
      '....#......###..',
      '....#......#....',
      '...........###..',
    ]);
  });
});

describe('options', () => {
  const corners = (rig) => [0, 1, 2, 3].map((at) => seenAt(rig, (at % 2) * 8, (at >> 1) * 8).join());

  test('some modules are lit, beside the console or alone, and given back', () => {
    const rig = stage().sacnWall(GREEN).wait(200);
    show(rig, 'white', { modules: [3, 0] });
    expect(corners(rig)).toEqual(['255,255,255', '0,255,0', '0,255,0', '255,255,255']);
    expect(corners(show(rig, 'red', { module: 1, alone: true }))).toEqual(['0,0,0', '255,0,0', '0,0,0', '0,0,0']);
    rig.engine.compositor.testPattern.pattern = null;
    expect(rig.wait(17).look).toBe('0,255,0');
  });

  test('a colour and a level', () => {
    const rig = stage();
    expect(show(rig, 'colour', { colour: '#FF8000' }).look).toBe('255,128,0');
    expect(rig.engine.compositor.testPattern.pattern).toEqual({ name: 'colour', module: null, colour: '#ff8000' });
    expect(show(rig, 'white', { level: 37 }).look).toBe('37,37,37');
    expect(show(rig, 'color', { colour: 'yellow', level: 10 }).look).toBe('10,10,0');
  });

  test.each([
    { module: 4 },
    { module: '1' },
    { modules: [0, 4] },
    { modules: 1 },
    { module: 0, modules: [1] },
    { alone: 'yes' },
    { colour: 'mauve-ish' },
    { colour: 255 },
    { level: 256 },
    { level: 0.5 },
  ])('%j is refused, and changes nothing', (options) => {
    const rig = show(stage(), 'blue');
    expect(() => show(rig, 'white', options)).toThrow(InputError);
    expect(rig.wait(17).look).toBe('0,0,255');
  });

  test('a reload keeps the pattern on the modules that are left', () => {
    const rig = show(stage(), 'white', { modules: [1, 3], alone: true });
    rig.engine.reload(makeWall({ grid: { columns: 2, rows: 1 } }));
    expect([seenAt(rig, 0, 0).join(), seenAt(rig, 8, 0).join()]).toEqual(['0,0,0', '255,255,255']);
    rig.engine.reload(makeWall({ grid: { columns: 1, rows: 1 } }));
    expect(rig.engine.compositor.testPattern.pattern).toBeNull();
  });
});

describe('movement', () => {
  test.each(PATTERN_NAMES)('%s moves only if it says so', (name) => {
    const rig = show(stage(), name);
    const first = pictureOf(rig);
    expect(pictureOf(rig.wait(700)) !== first).toBe(isMoving(name));
  });

  test('the line visits every column and then every row, though idle ticks are skipped', () => {
    const rig = show(stage(), 'line');
    const places = new Set();
    for (let step = 0; step < 200; step++) {
      const rows = seenRows(waitSkipping(rig, 20));
      const row = rows.indexOf('#'.repeat(16));
      places.add(row < 0 ? `x${rows[0].indexOf('#')}` : `y${row}`);
    }
    expect([...places]).toEqual(['x', 'y'].flatMap((axis) => Array.from({ length: 16 }, (_, at) => axis + at)));
  });

  test('on e-paper, each step waits for an update and its rest', () => {
    const rig = show(stage({ panel: 'epd-three-colour', fps: 10 }), 'line').wait(100);
    const changes = [];
    for (let before = pictureOf(rig); rig.now < 20_000; before = pictureOf(rig))
      if (pictureOf(rig.wait(100)) !== before) changes.push(rig.now);
    expect(changes.length).toBeGreaterThan(2);
    // The bundled waveform takes 2.97 s, and the rest 1 s.
    expect(changes[1] - changes[0]).toBeGreaterThan(3970);
  });

  test('a wall too large to paint in one tick still changes as a whole', () => {
    const rig = stage({ grid: { columns: 20, rows: 20 } });
    show(rig, 'red').wait(34);
    show(rig, 'fade').wait(100);
    expect(rig.looks.length).toBeGreaterThan(2);
    expect(rig.looks.filter((look) => look.includes('+'))).toEqual([]);
  });
});
