import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { causeOf, errorCode, RunError } from '../common/errors.js';
import { packagePath } from '../common/package.js';
import { BOARDS } from './boards.js';
import { configHeader } from './config.js';
import type { FirmwarePlan } from './plan.js';
import { imageSources } from './sources.js';
import { picoUf2 } from './uf2.js';

export const C_WARNINGS = ['-std=c11', '-pedantic', '-Wall', '-Wextra', '-Wconversion', '-Wshadow', '-Wundef'];
/** There is no C library, and the compiler must not turn our own `memset` into a call to itself. */
const BARE_METAL = ['-mthumb', '-O2', '-ffreestanding', '-nostdlib', '-fno-tree-loop-distribute-patterns'];
const DROP_UNUSED = ['-ffunction-sections', '-fdata-sections', '-Wl,--gc-sections'];

export type ImageFormat = 'uf2' | 'bin' | 'hex' | 'elf';

export interface FirmwareImage {
  readonly file: Uint8Array;
  readonly flashBytes: number;
  /** With the stack. */
  readonly ramBytes: number;
  /** Whatever the compiler had to say. */
  readonly remarks: string;
}

function runTool(name: string, args: readonly string[], cwd: string): { stdout: string; stderr: string } {
  const program = `arm-none-eabi-${name}`;
  const { error, status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  if (errorCode(error) === 'ENOENT')
    throw new RunError(
      `Firmware is built with ${program}, which is not on the PATH. On Debian, Ubuntu or Raspberry Pi OS, run:\n` +
        '  sudo apt-get install --no-install-recommends gcc-arm-none-eabi\n' +
        'On other systems, install the Arm GNU Toolchain for arm-none-eabi.',
    );
  if (error) throw new RunError(`Cannot run ${program}: ${causeOf(error)}`, { cause: error });
  if (status !== 0) throw new RunError(`${program} failed:\n${stderr.trimEnd()}`);
  return { stdout, stderr };
}

function compile(plan: FirmwarePlan, folder: string, flags: readonly string[]): string {
  const { files, includes } = imageSources(plan.board, plan.input);
  const scripts = [`firmware/${plan.board}/memory.ld`, 'firmware/cortex-m/image.ld'].map(packagePath);
  writeFileSync(join(folder, 'config.h'), configHeader(plan));
  const args = [
    ...[`-mcpu=${BOARDS[plan.board].cpu}`, ...BARE_METAL, ...DROP_UNUSED, ...C_WARNINGS, ...flags],
    ...['.', ...includes].flatMap((path) => ['-I', path]),
    ...scripts.flatMap((path) => ['-T', path]),
    ...[...files, '-lgcc', '-o', 'image.elf'],
  ];
  return runTool('gcc', args, folder).stderr.trim();
}

function convert(format: ImageFormat, folder: string): Uint8Array {
  if (format === 'elf') return readFileSync(join(folder, 'image.elf'));
  runTool('objcopy', ['-O', format === 'hex' ? 'ihex' : 'binary', 'image.elf', 'image'], folder);
  const bytes = readFileSync(join(folder, 'image'));
  return format === 'uf2' ? picoUf2(bytes) : bytes;
}

/** Compiles an image in a temporary folder. `flags` go to the compiler. */
export function buildFirmware(plan: FirmwarePlan, format: ImageFormat, flags: readonly string[] = []): FirmwareImage {
  const folder = mkdtempSync(join(tmpdir(), 'ewd-firmware-'));
  try {
    const remarks = compile(plan, folder, flags);
    const [flashBytes = 0, , ramBytes = 0] = runTool('size', ['image.elf'], folder).stdout.match(/\d+/g)!.map(Number);
    return { file: convert(format, folder), flashBytes, ramBytes, remarks };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
