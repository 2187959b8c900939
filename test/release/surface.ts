// What a program can see of the product, gathered in a form that can be compared with a release's.
import { createHash } from 'node:crypto';
import { repo, scratch } from '../support/files.js';
import { fseq, gif, PACKERS, png, saved } from '../support/media.js';
import { privateComputer } from '../support/network.js';
import { cli } from '../support/processes.js';
import { directWall } from '../support/running.js';
import { knownPixel } from '../support/walls.js';

/** The arguments and flags in a command's help. */
export function usageOf(command) {
  const { stdout } = cli([...command.split(' '), '--help']);
  const flags = stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+( [<[]\S+)?/gm);
  return [/^Usage: (.*)/.exec(stdout)[1], ...flags];
}

/** Every path to a value, such as `timing.fps` or `outputs[].state`. */
function keyPaths(value, path = '') {
  if (Array.isArray(value)) return [path, ...value.flatMap((item) => keyPaths(item, `${path}[]`))];
  if (typeof value !== 'object' || value === null) return [path];
  return Object.entries(value).flatMap(([key, inner]) => keyPaths(inner, path ? `${path}.${key}` : key));
}

/** Asks a bridge that plays a picture each request, written `METHOD PATH [BODY]`. Gives its status, type and keys. */
export async function answersTo(requests) {
  const computer = await privateComputer();
  const picture = saved(png(48, 16, knownPixel), 'logo.png');
  const flags = ['--edit', '--play', picture, '--out', scratch()('out.ewds'), '--for', '3m'];
  const bridge = computer.cli(['run', directWall(), ...flags], { env: { ...process.env, EWD_TOKEN: 'key' } });
  await bridge.says(/^Listening/m);
  const asking = computer.script(`
    const ask = (method, path, body) =>
      fetch('http://127.0.0.1:8454' + path, { method, body, headers: { Authorization: 'Bearer key' } });
    while (!(await (await ask('GET', '/api/status')).json()).sources.length) await new Promise((go) => setTimeout(go, 50));
    const answers = [];
    for (const request of ${JSON.stringify(requests)}) {
      const reply = await ask(...request.split(' '));
      answers.push([request, reply.status, reply.headers.get('content-type'), await reply.text()]);
    }
    console.log(JSON.stringify(answers));`);
  await asking.exited;
  return Object.fromEntries(
    JSON.parse(asking.stdout()).map(([request, status, type, text]) => {
      // `delayMs` is null or an object, as a frame was shown in the last second or not.
      const paths = type.includes('json') ? keyPaths(JSON.parse(text)) : [];
      const keys = paths.map((key) => key.replace(/(?<=delayMs)\..*/, ''));
      return [request, [`${status} ${type}`, ...new Set(keys)]];
    }),
  );
}

const ramp = (frames, channels) =>
  Array.from({ length: frames }, (_, frame) =>
    Buffer.from(Array.from({ length: channels }, (_, at) => at + 9 * frame)),
  );
const animation = (...delays) =>
  gif(
    5,
    3,
    [0x102030, 0xff8000, 0x00c0ff, 0xffffff],
    delays.map((delay, at) => ({ delay, pixels: at % 4 })),
  );

const INPUTS = {
  'a picture': () => saved(png(31, 9, knownPixel)),
  'an animation': () => saved(animation(3, 2, 70, 11, 2)),
  'a sequence': () => saved(fseq(ramp(9, 5000), { packer: PACKERS.zlib, stepMs: 25 })),
  'a sequence that is faster than the wall': () => saved(fseq(ramp(40, 300), { stepMs: 7 })),
  'Art-Net from QLC+': () => repo('test/data/qlcplus-artnet-start.pcap'),
  'sACN from olad': () => repo('test/data/olad-sacn.pcap'),
  'a recording': () => repo('test/data/release-1.pcapng'),
};
const gridOf = (panel, keys) => () =>
  saved(JSON.stringify({ name: 'Held', panel, grid: { columns: 3, rows: 2 }, ...keys }), 'wall.json');
const WALLS = {
  'the bundled wall': () => 'ewd-48x16',
  'cmy16 in a raster': gridOf('ewd-cmy', { patch: { mode: 'cmy16', layout: 'raster' } }),
  'direct levels': gridOf('ewd-cmy', { patch: { mode: 'direct' }, fps: 25 }),
  'grey e-paper': gridOf('epd-grey-16', { patch: { mode: 'grey' } }),
};

/** The SHA-256 of what `render` makes, for a name written `INPUT on WALL`. */
export function renderDigest(name) {
  const [input, wall] = name.split(' on ');
  const { status, bytes, stderr } = cli(['render', WALLS[wall](), INPUTS[input](), '--out', '-']);
  if (status !== 0) throw new Error(stderr);
  return createHash('sha256').update(bytes).digest('hex');
}
export const RENDERS = Object.keys(INPUTS).flatMap((input) => Object.keys(WALLS).map((wall) => `${input} on ${wall}`));
