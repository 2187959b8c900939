import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repo, scratch } from '../support/files.js';
import { start } from '../support/processes.js';
import { tool } from '../support/tools.js';
import { Chips } from './chips.js';

export const hasRenode = tool('renode/bin/renode') !== undefined;

const BREAK_PIN = 7;
const ADDRESS_PINS = [0, 1, 2, 3, 4, 5, 6, 8];
const DMX_BIT_US = 4;

/** What will happen at the STM32's pins, written out before it runs. */
export class Script {
  steps = [];
  us = 0;

  constructor(address) {
    this.setAddress(address).#add(0, BREAK_PIN, 1);
  }

  at(ms) {
    this.us = ms * 1000;
    return this;
  }

  setAddress(address) {
    for (const [bit, pin] of ADDRESS_PINS.entries()) this.#add(0, pin, (address >> bit) & 1);
    return this;
  }

  /** The UART takes a line that stays low for one byte of zeros. */
  low(us) {
    this.#add(0, BREAK_PIN, 0)
      .#add(9.5 * DMX_BIT_US, 'byte', 0)
      .#add(us, BREAK_PIN, 1);
    this.us += us + 2 * DMX_BIT_US;
    return this;
  }

  /** PA7 is on the same wire as the UART. It is slow to show it every edge, so that is done only `withEdges`. */
  slots(values, { withEdges = false } = {}) {
    for (const value of values) {
      const level = (bit) => (bit < 0 ? 1 : (((value << 1) | 0x200) >> bit) & 1);
      for (let bit = 0; withEdges && bit < 10; bit++)
        if (level(bit) !== level(bit - 1)) this.#add(bit * DMX_BIT_US, BREAK_PIN, level(bit));
      this.#add(9.5 * DMX_BIT_US, 'byte', value).us += 11 * DMX_BIT_US;
    }
    return this;
  }

  /** With the shortest BREAK and mark that DMX allows. */
  packet(values, { startCode = 0, breakUs = 88, withEdges } = {}) {
    return this.low(breakUs).slots([startCode, ...values], { withEdges });
  }

  bytes(bytes, baud) {
    for (const byte of bytes) this.#add(0, 'byte', byte).us += 1e7 / baud;
    return this;
  }

  #add(afterUs, what, value) {
    this.steps.push(`${Math.round((this.us + afterUs) * 1000)} ${what} ${value}`);
    return this;
  }
}

function readLog(text) {
  const result = { chips: new Chips(), said: [], driven: [], supply: [], counts: [] };
  for (const [ns, what, value] of text
    .trim()
    .split('\n')
    .map((line) => line.split(' '))) {
    if (what === 'bus') for (const pins of Buffer.from(value, 'hex')) result.chips.see(pins, Number(ns));
    else if (what === 'said') result.said.push(Number(value));
    else if (what === 'supply') result.supply.push({ ms: ns / 1e6, isOn: value === '1' });
    else if (what === 'driver' && value === '1') result.driven.push({ ms: ns / 1e6, from: result.said.length });
    else if (what === 'driver')
      Object.assign(result.driven.at(-1) ?? {}, { to: result.driven.at(-1)?.to ?? result.said.length });
    else if (what === 'count') result.counts.push(Number(value));
    else result.baud = Number(value);
  }
  return result;
}

/**
 * Runs each `{ image, script, stages }` on an STM32 of its own, in one Renode, which is slow to start. A stage is a
 * number of milliseconds to run for, or a command for Renode.
 */
export async function runInRenode(...boards) {
  const files = boards.flatMap(({ image, script }, index) => [
    [`${index}.bin`, image],
    [`${index}.script`, script.steps.join('\n')],
  ]);
  const commands = boards.flatMap(({ stages }, index) => [
    'mach create',
    'machine LoadPlatformDescription $ORIGIN/stm32f103.repl',
    'logLevel 3',
    `sysbus LoadBinary $ORIGIN/${index}.bin 0x08000000`,
    'macro reset "cpu VectorTableOffset 0x08000000"',
    'runMacro $reset',
    'emulation SetGlobalAdvanceImmediately true',
    `bench Begin "${index}.script" "${index}.log"`,
    ...stages.map((stage) => (typeof stage === 'number' ? `emulation RunFor "${stage / 1000}"` : stage)),
    'bench End',
    'Clear',
  ]);
  const path = scratch({
    ...Object.fromEntries(files),
    'stm32f103.repl': readFileSync(repo('test/firmware/renode/stm32f103.repl')),
    'Bench.cs': readFileSync(repo('test/firmware/renode/Bench.cs')),
    'run.resc': ['include $ORIGIN/Bench.cs', ...commands, 'quit'].join('\n'),
  });
  const prefix = tool('renode');
  const home = { HOME: path(), XDG_CONFIG_HOME: path(), TMPDIR: path() };
  const env = { ...process.env, ...home, CONDA_PREFIX: prefix, DOTNET_ROOT: join(prefix, 'lib/dotnet') };
  const flags = ['--console', '--disable-gui', '--plain', path('run.resc')];
  const renode = start(join(prefix, 'bin/renode'), flags, { cwd: path(), env });
  // After a mistake in its commands it would wait at its prompt.
  renode.child.stdout.on('data', () => /error executing/i.test(renode.stdout()) && renode.stop('SIGKILL'));
  if ((await renode.exited) !== 0) throw new Error(`Renode said:\n${renode.stdout()}${renode.stderr}`);
  return boards.map((_, index) => readLog(readFileSync(path(`${index}.log`), 'latin1')));
}
