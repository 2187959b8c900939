import { scratch } from './files.js';
import { hasNamespaces } from './network.js';
import { hasProgram } from './processes.js';

export const hasQlcplus = hasNamespaces && hasProgram('qlcplus');

/** Starts real QLC+ with no window on a private computer, and waits until the workspace's start-up function runs. */
export async function startQlcplus(computer, workspace) {
  const home = scratch()();
  const env = {
    ...process.env,
    HOME: home,
    XDG_CONFIG_HOME: home,
    XDG_RUNTIME_DIR: home,
    QT_QPA_PLATFORM: 'offscreen',
  };
  const desk = computer.start('qlcplus', ['--nowm', '--nogui', '--debug', '0', '--operate', '--open', workspace], {
    env,
  });
  await desk.says(/Starting startup function/);
  return desk;
}
