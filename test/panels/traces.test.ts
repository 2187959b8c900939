// The traces are what other people's drivers send for a known picture. We may not ship them, so they are read in place.
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scratch, shared } from '../support/files.js';
import { png } from '../support/media.js';
import { cli, start } from '../support/processes.js';
import { dist } from '../support/running.js';
import { GLASSES } from './glass.js';
import { canStandIn, onSharedBus, sharedLibrary, standIn, wallFiles } from './stand-in.js';

const TRACES = shared('third-party/epaper-traces');
const SHIM = shared('rig/trials/panels/shim.c');

const levelAt = (k, n, x, y) =>
  (Math.floor(x / 3) + 7 * Math.floor(y / 5) + Math.floor((x * y) / 1021) + Math.floor((k * (x + 2 * y)) / 37)) % n;

/** A trace's lines, by the steps that it notes. */
function trace(name) {
  const steps = { all: [] };
  let lines = [];
  for (const line of gunzipSync(readFileSync(`${TRACES}/${name}.txt.gz`))
    .toString()
    .trim()
    .split('\n')) {
    if (line.startsWith('step ')) steps[line.slice(5)] = lines = [];
    else for (const list of [lines, steps.all]) list.push(line);
  }
  return steps;
}

/** Each event, with the least time that must pass before it. One driver also asks for the status before it polls. */
function expectedOf(lines) {
  const events = [];
  let afterMs = 0;
  for (const line of lines.filter((each) => each !== 'cmd 71')) {
    const [word, value] = line.split(' ');
    if (word === 'delay') afterMs += Number(value);
    else if (word === 'data') events.at(-1).text += `:${value}`;
    else [afterMs] = [0, events.push({ text: word === 'wait' ? word : line, afterMs })];
  }
  return events.slice(events[0].text === 'reset 0' ? 1 : 0);
}

/** The same form, for each update that a panel heard. */
function updatesOf(heard) {
  const updates = [];
  for (const [index, { event, command, data, atMs }] of heard.entries()) {
    if (event === 'reset1' && heard[index + 1]?.event === 'reset0') updates.push([]);
    const afterMs = atMs - (heard[index - 1]?.atMs ?? 0);
    if (heard[index - 1]?.event === 'busy') continue;
    const text = event === 'cmd' ? `cmd ${command}${data && `:${data}`}` : event.replace(/\d/, ' $&');
    updates.at(-1).push({ text: /busy|idle/.test(event) ? 'wait' : text, afterMs });
  }
  return updates;
}

function expectAgreement(ours, lines) {
  const theirs = expectedOf(lines);
  const brief = ({ text }) => (text.length > 600 ? `${text.slice(0, 7)} (${text.length})` : text);
  expect(ours.map(brief)).toEqual(theirs.map(brief));
  expect(theirs.filter(({ text }, at) => ours[at].text !== text).map(brief)).toEqual([]);
  expect(theirs.filter(({ afterMs }, at) => ours[at].afterMs < afterMs).map(brief)).toEqual([]);
}

/** Shows each panel its pictures at full size, all at once on one bus. A picture is the source of a function. */
async function show(jobs) {
  const wirings = jobs.map(({ name }, index) => onSharedBus(name, index));
  const files = jobs.map(({ name, keys }, index) => {
    const { width, height } = GLASSES[name];
    return [`${index}.json`, JSON.stringify({ extends: name, size: { width, height }, rest: '0s', ...keys })];
  });
  const rig = standIn(
    wirings.filter((_, index) => !jobs[index].target),
    Object.fromEntries(files),
  );
  const plans = jobs.map(({ pictures, target }, index) => ({ pictures, text: target ?? wirings[index].target }));
  const script = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { loadPanel } from ${dist('profile/panel.js')};
    import { parseTarget } from ${dist('output/targets/parse.js')};
    import { AttachedPanel } from ${dist('panels/attached-panel.js')};
    import { BusThreads } from ${dist('panels/bus-threads.js')};
    import { panelPicture } from ${dist('panels/picture.js')};
    const levelAt = ${levelAt};
    const threads = new BusThreads(() => 'state');
    const plans = ${JSON.stringify(plans)};
    const attached = plans.map(({ text }) => new AttachedPanel(threads, parseTarget(text), 0, (fault) => fault && process.exit(console.error(fault) ?? 1)));
    while (!attached.every(({ status }) => status)) await sleep(5);
    await Promise.all(plans.map(async ({ pictures }, index) => {
      const panel = loadPanel(index + '.json');
      for (const picture of pictures) {
        const level = new Function('levelAt', 'x', 'y', 'return ' + picture);
        const levels = new Uint8Array(panel.width * panel.height).map((_, at) => level(levelAt, at % panel.width, Math.floor(at / panel.width)));
        attached[index].show(panelPicture(panel, levels));
        while (!attached[index].isUpToDate) await sleep(5);
      }
    }));
    await Promise.all(attached.map((each) => each.close()));`;
  const running = start(process.execPath, ['--input-type=module', '-e', script], rig.options);
  expect(await running.exited, running.stderr).toBe(0);
  return rig;
}

const picture = (k, n) => `levelAt(${k}, ${n}, x, y)`;
/** We never cut a panel's power, so the drivers' wait before they do is left out. */
const withoutLastDelay = (lines) => (lines.at(-1).startsWith('delay') ? lines.slice(0, -1) : lines);

describe.skipIf(!canStandIn || !existsSync(TRACES))("other people's traces (needs cc, and the traces)", () => {
  test('every whole update has their commands, data and waits', async () => {
    // A fast update is never the first, so another picture goes before it.
    const fast = { keys: { update: 'fast' }, pictures: [picture(1, 2), picture(0, 2)] };
    const grey = { keys: { greys: 4 }, pictures: [picture(0, 4)] };
    const jobs = [
      { file: 'ssd1683-4in2-v2.full.waveshare-c', name: 'waveshare-4in2-v2', pictures: [picture(0, 2)] },
      { file: 'ssd1683-4in2-v2.fast.waveshare-py', name: 'waveshare-4in2-v2', ...fast },
      { file: 'ssd1683-4in2-v2.grey4.waveshare-py', name: 'waveshare-4in2-v2', ...grey },
      { file: 'uc8179-7in5-v2.full.waveshare-c', name: 'waveshare-7in5-v2', pictures: [picture(0, 2)] },
      { file: 'uc8179-7in5-v2.fast.waveshare-py', name: 'waveshare-7in5-v2', ...fast },
      { file: 'uc8179-7in5-v2.grey4.waveshare-py', name: 'waveshare-7in5-v2', ...grey },
      { file: 'ssd1680-2in13b-v4.full.waveshare-py', name: 'waveshare-2in13b-v4', pictures: [picture(0, 3)] },
      { file: 'spectra6-7in3.full.waveshare-py', name: 'waveshare-7in3e', pictures: [picture(0, 6)] },
    ];
    const rig = await show(jobs);
    for (const [index, { file }] of jobs.entries())
      expectAgreement(updatesOf(rig.events(index)).at(-1), withoutLastDelay(trace(file).all));
  });

  test('a partial update is theirs, with the old picture written again because the panel has slept', async () => {
    const pictures = [0, 1, 2].map((k) => picture(k, 2));
    const rig = await show(['waveshare-4in2-v2', 'waveshare-7in5-v2'].map((name) => ({ name, pictures })));
    const dataOf = (lines, command) => lines[lines.indexOf(`cmd ${command}`) + 1];

    const ssd = trace('ssd1683-4in2-v2.full-partial.waveshare-py');
    for (const [k, before] of [ssd['full 0'], ssd['partial 1']].entries()) {
      const lines = [...ssd.init, 'cmd 26', dataOf(before, 24), ...ssd[`partial ${k + 1}`], ...ssd.sleep];
      expectAgreement(updatesOf(rig.events(0))[k + 1], withoutLastDelay(lines));
    }
    const uc = trace('uc8179-7in5-v2.full-partial.waveshare-py');
    for (const [k, before] of [dataOf(uc['full 0'], 10), dataOf(uc['partial 1'], 13)].entries()) {
      const update = uc[`partial ${k + 1}`];
      const withOld = update.toSpliced(update.indexOf('cmd 13'), 0, 'cmd 10', before);
      const lines = ['reset 1', ...uc['init-partial'], ...withOld, ...uc.sleep];
      expectAgreement(updatesOf(rig.events(1))[k + 1], withoutLastDelay(lines));
    }
  });

  test('an IT8951 is sent theirs, by SPI and by USB', async () => {
    const patch = `x >= 96 && x < 160 && y >= 40 && y < 88 ? 15 * ${picture(1, 2)} : ${picture(0, 16)}`;
    const rig = await show([
      { name: 'it8951', keys: { update: 'partial' }, pictures: [picture(0, 16), patch] },
      { name: 'it8951', target: 'it8951:/dev/sg0?vcom=1530', pictures: [picture(0, 16)] },
    ]);
    const textsOf = (events) => events.map(({ text }) => text).filter((text) => !text.startsWith('read'));
    const heard = updatesOf(rig.events(0))[0];
    const ours = textsOf(heard).filter((text, at, all) => text !== all[at - 1]);
    const waveshare = expectedOf(trace('it8951-spi.gc16.waveshare-c').all);
    const greg = textsOf(expectedOf(trace('it8951-spi.gc16-du.gregdmeyer').all));
    // The two drivers set up in different orders, and only one resets. Ours sleeps, and sets up, for each update.
    expectAgreement(heard.slice(0, 4), trace('it8951-spi.gc16.waveshare-c').all.slice(0, 8));
    const setUp = ['cmd 0001', ...greg.slice(0, 5)];
    expect(ours.slice(3, 9).toSorted()).toEqual(setUp.toSorted());
    expect(textsOf(waveshare)).toEqual(expect.arrayContaining(setUp));
    const again = ['cmd 0003', ...ours.slice(3, 9), greg[5]];
    expect(ours.slice(9).join() === [...greg.slice(5, 10), ...again, ...greg.slice(10)].join()).toBe(true);

    // Theirs has no INQUIRY, and never asks whether the panel is busy.
    const usb = rig.events('usb').filter(({ command }) => command.startsWith('fe') && command.slice(12, 14) !== '83');
    const sent = (command, direction, data) => `${command} ${direction} ${direction === 'in' ? data.length : data}`;
    const theirs = trace('it8951-usb.gc16.seagate').all.map((line) => sent(...line.split(' ').slice(1)));
    const mine = usb.map(({ command, event, data }) => sent(command, event, data));
    expect(mine.map((line) => line.slice(0, 100))).toEqual(theirs.map((line) => line.slice(0, 100)));
    expect(mine.join() === theirs.join()).toBe(true);
  });
});

describe.skipIf(!canStandIn || !existsSync(SHIM))('a stand-in that we did not write (needs cc, and its source)', () => {
  function render(panel, target, settings) {
    const { width, height } = GLASSES[panel.extends];
    const size = panel.size ?? { width, height };
    const path = scratch({
      ...wallFiles({ ...panel, size }, { patch: { mode: 'grey', layout: 'raster' } }),
      'picture.png': png(size.width, size.height, (x, y) => Array(3).fill(255 * levelAt(0, 2, x, y))),
    });
    const env = {
      ...process.env,
      LD_PRELOAD: sharedLibrary(SHIM),
      SHIM_LOG: 'log',
      XDG_STATE_HOME: path(),
      ...settings,
    };
    const result = cli(['render', 'wall.json', 'picture.png', '--out', target], { env, cwd: path() });
    return { ...result, log: readFileSync(path('log'), 'utf8').trim().split('\n') };
  }

  test("render sends a 4.2 inch panel the maker's bytes for a PNG", () => {
    const { status, stderr, log } = render({ extends: 'waveshare-4in2-v2' }, 'spi:/dev/spidev0.0', { SHIM_BUSY: '1' });
    expect(status, stderr).toBe(0);
    const sent = log.flatMap((line) => (line.startsWith('S ') ? line.split(' ')[1] : []));
    const theirs = trace('ssd1683-4in2-v2.full.waveshare-c').all.filter((line) => /^(cmd|data) /.test(line));
    expect(sent.join('') === theirs.map((line) => line.split(' ')[1]).join('')).toBe(true);
  });

  test('it drives an IT8951 on SPI, and sends only INQUIRY to a USB device that does not name itself', () => {
    const panel = { extends: 'it8951', size: { width: 8, height: 6 } };
    const spi = render(panel, 'spi:/dev/spidev0.0?vcom=1530', { SHIM_BUSY: '0', SHIM_IT8951: '1' });
    expect([spi.status, spi.log.at(-1)], spi.stderr).toEqual([0, 'S 60000003 00000000']);
    const usb = render(panel, 'it8951:/dev/sg0?vcom=1530', {});
    expect([usb.status, usb.log.map((line) => line.slice(0, 14))]).toEqual([1, ['X 120000002400']]);
  });
});
