import { spawn, spawnSync } from 'node:child_process';
import { repo } from './files.js';
import { onTestFinished } from './side-by-side.js';

export const CLI = repo('dist/cli/main.js');

/** Runs a command that opens no socket, to its end. */
export function cli(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], { maxBuffer: 1 << 30, ...options });
  return { status, bytes: stdout, stdout: stdout.toString('utf8', 0, 1 << 26), stderr: stderr.toString() };
}

export const hasProgram = (name) => spawnSync('sh', ['-c', `command -v ${name}`]).status === 0;

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Polls until `probe` gives something truthy. The limit only ends a test that would hang. */
export async function eventually(probe, describe = () => String(probe), limitMs = 45_000) {
  for (const deadline = Date.now() + limitMs; Date.now() < deadline; await sleep(25)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for: ${describe()}`);
}

/** Starts a program that is ended with the test. */
export function start(command, args, options = {}) {
  const child = spawn(command, args, options);
  const chunks = [];
  const running = {
    child,
    stderr: '',
    stdout: () => Buffer.concat(chunks),
    exited: new Promise((resolve) => child.on('close', (code, signal) => resolve(code ?? signal))),
    /** Waits for standard error to match. */
    says: (pattern) =>
      eventually(
        () => running.stderr.match(pattern),
        () => `${pattern} in:\n${running.stderr}`,
      ),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.exited;
    },
  };
  child.stdout?.on('data', (chunk) => chunks.push(chunk));
  child.stderr?.on('data', (chunk) => (running.stderr += chunk));
  onTestFinished(() => void child.kill('SIGKILL'));
  return running;
}
