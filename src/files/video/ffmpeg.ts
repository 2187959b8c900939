import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError } from '../../common/errors.js';
import type { FileKind } from '../kind.js';

export function needsFfmpeg(path: string | undefined, { name, cure }: FileKind): InputError {
  const install = 'Install it with "sudo apt install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg".';
  return new InputError(
    `${path === undefined ? '' : `${path}: `}it is ${name!}, which needs ffmpeg. ${install}${cure ? ` Or: ${cure}` : ''}`,
  );
}

const IS_WINDOWS = process.platform === 'win32';

/**
 * An ffmpeg that waits for a silent network never notices that its reader has died, and it ignores one SIGTERM. So a
 * shell starts it, and kills it when the shell's own input closes, which happens however the bridge ends.
 */
const KILL_AT_END_OF_INPUT = `trap '' INT TERM HUP; "$@" </dev/null & exec >&- 2>&-; read -r _; kill -9 $!; wait $!`;

/** Its path, or undefined if it is not installed. */
export function findFfmpeg(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders
    .map((folder) => join(folder, IS_WINDOWS ? 'ffmpeg.exe' : 'ffmpeg'))
    .find((path) => {
      try {
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}

export interface Ffmpeg extends Pick<ChildProcessWithoutNullStreams, 'stdout' | 'stderr'> {
  /** True if it did its work without failing. It resolves once all of its output has been read. */
  readonly succeeded: Promise<boolean>;
  kill(): void;
}

/** Starts an ffmpeg that cannot outlive this process. Windows itself ends a process's children with it. */
export function startFfmpeg(program: string, args: readonly string[]): Ffmpeg {
  const child = IS_WINDOWS
    ? spawn(program, args, { windowsHide: true })
    : spawn('/bin/sh', ['-c', KILL_AT_END_OF_INPUT, 'sh', program, ...args]);
  const succeeded = new Promise<boolean>((resolve) => {
    child.on('error', () => resolve(false)).on('close', (status) => resolve(status === 0));
  });
  const { stdin, stdout, stderr } = child;
  stdin.on('error', () => undefined);
  stderr.on('close', () => stdin.destroy());
  const kill = (): void => {
    for (const stream of [stdin, stdout]) stream.destroy();
    if (IS_WINDOWS) child.kill('SIGKILL');
  };
  return { stdout, stderr, succeeded, kill };
}
