// What each kind of panel would show for the commands that it hears, written from the makers' descriptions.
// Each function gives the panel's refreshes: { kind, pixels, atMs, endMs, sleeps }, with a level for each pixel.

function unpack(hex, width, height, bits = 1) {
  const bytes = Buffer.from(hex, 'hex');
  const rowBytes = Math.ceil((width * bits) / 8);
  if (bytes.length !== rowBytes * height) throw new Error(`A picture of ${bytes.length} bytes`);
  return new Uint8Array(width * height).map((_, at) => {
    const bit = (at % width) * bits;
    return (bytes[Math.floor(at / width) * rowBytes + (bit >> 3)] >> (8 - bits - (bit & 7))) & (2 ** bits - 1);
  });
}

/** `draw` is given the data of each command since the last reset, and the picture on the glass. */
function follow(events, { refresh, sleep, draw }) {
  const refreshes = [];
  let [heard, isAsleep] = [{}, true];
  for (const { event, command, data, atMs } of events) {
    const last = refreshes.at(-1);
    if (event === 'reset0') [heard, isAsleep] = [{}, false];
    if (event === 'idle' && last) last.endMs ??= atMs;
    if (event !== 'cmd' || isAsleep) continue;
    heard[command] = data;
    const drawn = command === refresh && draw(heard, last?.pixels);
    if (drawn) refreshes.push({ ...drawn, atMs, sleeps: false });
    isAsleep = `${command}:${data}` === sleep;
    if (isAsleep && last) last.sleeps = true;
  }
  return refreshes;
}

/** Only the pixels in which the controller's two pictures differ are driven. */
const partial = (glass, before, after) => ({
  kind: 'partial',
  pixels: after.map((level, at) => (level === before[at] ? glass[at] : level)),
});

const ssd1683 = (events) =>
  follow(events, {
    refresh: '20',
    sleep: '10:01',
    draw(heard, glass) {
      if (heard[22] === '91') return undefined;
      const [first, second] = [unpack(heard[24], 400, 300), unpack(heard[26], 400, 300)];
      if (heard[22] === 'ff') return partial(glass, second, first);
      if (heard[22] === 'cf') return { kind: 'grey', pixels: first.map((low, at) => low + 2 * second[at]) };
      return { kind: { f7: 'full', c7: 'fast' }[heard[22]], pixels: first };
    },
  });

const uc8179 = (events) =>
  follow(events, {
    refresh: '12',
    sleep: '07:a5',
    draw(heard, glass) {
      const [first, second] = [unpack(heard[10], 800, 480), unpack(heard[13], 800, 480)];
      if (heard.e5 === '6e') return partial(glass, first, second);
      if (heard.e5 === '5f') return { kind: 'grey', pixels: first.map((low, at) => 3 - low - 2 * second[at]) };
      return { kind: heard.e5 === '5a' ? 'fast' : 'full', pixels: second.map((black) => 1 - black) };
    },
  });

const ssd1680 = (events) =>
  follow(events, {
    refresh: '20',
    sleep: '10:01',
    draw(heard) {
      const notRed = unpack(heard[26], 122, 250);
      return { kind: 'full', pixels: unpack(heard[24], 122, 250).map((white, at) => (notRed[at] ? white : 2)) };
    },
  });

const spectra6 = (events) =>
  follow(events, {
    refresh: '12',
    sleep: '07:a5',
    draw: (heard) => ({
      kind: 'full',
      pixels: unpack(heard[10], 800, 480, 4).map((code) => [0, 1, 2, 3, 5, 6].indexOf(code)),
    }),
  });

const numbers = (hex, digits) => hex.match(new RegExp(`.{${digits}}`, 'g')).map((each) => parseInt(each, 16));

/** An IT8951 keeps a picture in its memory, and shows areas of it. */
function it8951(operations) {
  const [memory, glass, refreshes] = [new Uint8Array(800 * 600), new Uint8Array(800 * 600), []];
  const eachPixel = ([x, y, width, height], visit) => {
    for (let at = 0; at < width * height; at++) visit((y + Math.floor(at / width)) * 800 + x + (at % width), at);
  };
  for (const { load, greys, show, mode, isIdle, isSleep, atMs } of operations) {
    const last = refreshes.at(-1);
    if (load) eachPixel(load, (pixel, at) => (memory[pixel] = greys[at]));
    if (show) {
      eachPixel(
        show,
        (pixel) => (glass[pixel] = mode === 0 ? 15 : mode === 1 ? (memory[pixel] >> 3) * 15 : memory[pixel]),
      );
      if (mode !== 0)
        refreshes.push({ kind: mode === 1 ? 'du' : 'gc16', area: show, pixels: glass.slice(), atMs, sleeps: false });
    }
    if (isIdle && last) last.endMs ??= atMs;
    if (isSleep && last?.endMs) last.sleeps = true;
  }
  return refreshes;
}

const it8951Spi = (events) =>
  it8951(
    events.map(({ command, data, read, atMs }) => {
      if (command === '0021') {
        const [, ...load] = numbers(data.slice(0, 20), 4);
        return { load, greys: unpack(data.slice(20), load[2], load[3], 4) };
      }
      if (command === '0034') return { show: numbers(data.slice(0, 16), 4), mode: parseInt(data.slice(16), 16), atMs };
      return { isIdle: command === '0010' && read === '0000', isSleep: command === '0003', atMs };
    }),
  );

const it8951Usb = (events) =>
  it8951(
    events.map(({ command, data, atMs }) => {
      const operation = command.slice(12, 14);
      if (operation === 'a2')
        return {
          load: numbers(data.slice(8, 40), 8),
          greys: Buffer.from(data.slice(40), 'hex').map((byte) => byte >> 4),
        };
      if (operation === '94') return { mode: numbers(data, 8)[1], show: numbers(data, 8).slice(2, 6), atMs };
      return {
        isIdle: operation === '83' && data === '00000000',
        isSleep: command.slice(12, 24) === 'a30000000100',
        atMs,
      };
    }),
  );

export const GLASSES = {
  'waveshare-4in2-v2': { width: 400, height: 300, kind: 'h', refreshes: ssd1683 },
  'waveshare-7in5-v2': { width: 800, height: 480, kind: 'l', refreshes: uc8179 },
  'waveshare-2in13b-v4': { width: 122, height: 250, kind: 'h', refreshes: ssd1680 },
  'waveshare-7in3e': { width: 800, height: 480, kind: 'l', refreshes: spectra6 },
  it8951: { width: 800, height: 600, kind: 'i', refreshes: it8951Spi },
  usb: { width: 800, height: 600, refreshes: it8951Usb },
};

/** How many pixels of a refresh are not `levelAt(x, y)`. */
export const wrongPixels = ({ pixels }, { width }, levelAt) =>
  pixels.reduce((count, level, at) => count + Number(level !== levelAt(at % width, Math.floor(at / width))), 0);

/** The level of each pixel when `columns` by `rows` cells fill the glass. */
export const scaled = (glass, columns, rows, cellAt) => (x, y) =>
  cellAt(Math.floor((x * columns) / glass.width), Math.floor((y * rows) / glass.height));
