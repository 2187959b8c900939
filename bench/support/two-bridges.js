// One wall on two computers. Each is sent its own number with the show, so a board's picture says which bridge made it.
import { createSocket } from 'node:dgram';
import { VirtualBoard } from '../../dist/index.js';
import { parseTarget } from '../../dist/output/targets/parse.js';
import { encodeArtDmx } from '../../dist/protocols/artnet.js';
import { listenAsBoard } from '../../dist/simulation/board/listen.js';
import { addComputer, ip } from './cables.js';
import { saveJson, startBridge, until } from './processes.js';

const MODULES = 8;
const MODULE_CHANNELS = 12;
const TOKEN = 'a-token-for-two-bridges';

/** Every picture is checked. `owners` lists the bridges that it has shown, each with the time of its first picture. */
class WatchedBoard {
  owners = [];
  pictures = 0;

  constructor(addresses, complain) {
    this.addresses = addresses;
    this.board = new VirtualBoard({ onPicture: () => this.#check(complain) });
  }

  #check(complain) {
    this.pictures++;
    const looks = this.addresses.map((address) => this.board.levelsOf(address));
    if (this.board.counters.holdsExpired > 0) return complain("a board's hold ran out, and it went dark");
    if (looks.some((levels) => !levels?.[0])) return complain('a board was sent a dark picture');
    if (new Set(looks.map(String)).size > 1) return complain(`a tick is torn: ${looks.join(' and ')}`);
    if (looks[0][0] !== this.owners.at(-1)?.number) this.owners.push({ number: looks[0][0], atMs: performance.now() });
  }
}

class Computer {
  constructor(number, prefix, wall) {
    Object.assign(this, { number, prefix, wall, host: `10.77.0.${number}` });
  }

  async start() {
    const prefix = [...this.prefix, 'env', `EWD_TOKEN=${TOKEN}`];
    this.bridge = await startBridge(this.wall, ['--web', `${this.host}:8454`], prefix);
  }

  /** Undefined if there is no answer. */
  ask(path, options) {
    return fetch(`http://${this.host}:8454${path}?token=${TOKEN}`, { ...options, signal: AbortSignal.timeout(2000) })
      .then((response) => response.json())
      .catch(() => undefined);
  }

  setCable(state) {
    ip([], `link set port${this.number} ${state}`);
  }
}

/** What can befall a computer, and how it is put right. */
export const FAULTS = {
  kill: { begin: ({ bridge }) => bridge.kill('SIGKILL'), end: (each) => each.bridge.ended.then(() => each.start()) },
  freeze: { begin: ({ bridge }) => bridge.kill('SIGSTOP'), end: ({ bridge }) => bridge.kill('SIGCONT') },
  cut: { begin: (each) => each.setCable('down'), end: (each) => each.setCable('up') },
  stop: { begin: ({ bridge }) => bridge.kill('SIGTERM'), end: (each) => each.bridge.ended.then(() => each.start()) },
};

export async function startTwoBridges(complain) {
  ip(
    [],
    'link add switch type bridge',
    'address add 10.77.0.1/24 dev switch',
    'link set switch address 02:00:00:00:00:01 up',
  );
  // Neighbouring modules are on different boards, so that a tick has several records.
  const all = [...Array(MODULES).keys()];
  const boards = [0, 1].map(
    (odd) =>
      new WatchedBoard(
        all.filter((address) => address % 2 === odd),
        complain,
      ),
  );
  const outputs = boards.map(({ addresses }, at) => ({
    to: `tcp://10.77.0.1:${7000 + at}`,
    modules: addresses.join(),
  }));
  for (const [at, { board }] of boards.entries())
    await listenAsBoard(parseTarget(outputs[at].to), board, () => undefined);
  const panel = saveJson('panel.json', { extends: 'ewd-cmy', size: { width: 2, height: 2 }, reset: false });
  const grid = { columns: MODULES, rows: 1 };
  const wall = saveJson('wall.json', { panel, grid, fps: 30, hold: '3s', patch: { mode: 'direct' }, outputs });
  const computers = [];
  for (const number of [2, 3]) {
    computers.push(new Computer(number, await addComputer(number), wall));
    ip([], `link set port${number} master switch`);
  }
  const socket = createSocket('udp4').on('error', () => undefined);
  let frame = 0;
  setInterval(() => {
    frame++;
    for (const { number, host } of computers) {
      const slots = Uint8Array.from({ length: MODULES * MODULE_CHANNELS }, (_, at) =>
        at % MODULE_CHANNELS ? frame : number,
      );
      socket.send(encodeArtDmx({ universe: 0, slots }), 6454, host, () => undefined);
    }
  }, 40);
  await Promise.all(computers.map((each) => each.start()));

  const shows = ({ number }) => boards.every(({ owners }) => owners.at(-1)?.number === number);
  const logs = () => computers.map(({ bridge }) => bridge.log.slice(-1500)).join('\n');
  /** Waits until one bridge is on every board, and the other is known to stand by. Gives them in that order. */
  async function settled() {
    const isSettled = async () => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      const owner = computers.find(shows);
      const [own, other] = await Promise.all(
        [owner, computers.find((each) => each !== owner)].map((each) => each?.ask('/api/status')),
      );
      const isOwning = own?.outputs?.every(({ owner }) => owner?.isThisBridge && owner.standbys === 1);
      return isOwning && other?.outputs?.every(({ state }) => state === 'standby') && other.sources.length > 0;
    };
    await until(isSettled, () => `one owner and one standby:\n${logs()}`, 30_000);
    return computers.toSorted((a, b) => shows(b) - shows(a));
  }
  const shown = (computer) =>
    until(
      () => shows(computer),
      () => `bridge ${computer.number} to take over:\n${logs()}`,
      10_000,
    );
  return { boards, settled, shown };
}
