import { resolve } from 'node:path';
import { ifPossible } from '../../../common/attempt.js';
import { InputError } from '../../../common/errors.js';
import { tokenFileOf } from '../../../control/http/token-file.js';
import { MonitorThread } from '../../../control/monitor-thread.js';
import { isBundled } from '../../../profile/locate.js';
import { loadWallToRun } from '../../../profile/wall.js';
import { startBridge } from '../../../runtime/bridge.js';
import { wallToDrive, type BridgeOptions } from '../../../runtime/options.js';
import { finishSwitch } from '../../../store/switch-files.js';
import { WallEditor } from '../../../store/wall-editor.js';
import type { ChannelMoves } from '../../../wall/move-modules.js';
import { giveFreedMemoryBack } from '../../allocator.js';
import { untilStopped } from '../../until-stopped.js';
import { tuneRuntimeForWall } from '../../v8-flags.js';
import { announceListening, announcePatch, announceStop } from './announce.js';
import type { LogFormat, RunDisplay } from './display.js';
import { announceMonitor, openMonitor, type WebAddress } from './monitor.js';
import { followWorkingFolder } from './working-folder.js';

export interface RunFlags extends Omit<BridgeOptions, 'outputs' | 'notify'> {
  readonly out?: string[];
  readonly for?: number;
  readonly web: WebAddress | false;
  readonly mdns?: boolean;
  readonly log: LogFormat;
  readonly edit?: boolean;
  /** True leads the user to the set-up guide, not to the monitor. */
  readonly guide?: boolean;
}

/** Joins the bridge, the editor of its files and the monitor, and runs them until it is told to stop. */
export async function runApplication(name: string, flags: RunFlags, display: RunDisplay): Promise<void> {
  await giveFreedMemoryBack();
  const { notify } = display;
  const options = { ...flags, outputs: flags.out, state: flags.state ?? true, notify };
  let started: Promise<WallEditor> | undefined = undefined;
  const signals = untilStopped(undefined, () => void started?.then((editor) => editor.reload()).catch(() => undefined));

  const beforeFiles = followWorkingFolder();
  ifPossible(() => finishSwitch(name));
  const profile = loadWallToRun(name);
  if (flags.edit && isBundled(resolve(profile.files[0]!)))
    throw new InputError('--edit cannot save a bundled wall. Make your own with "ewd-bridge setup".');
  const wall = wallToDrive(profile, options);
  announcePatch(profile, wall, flags, notify);
  tuneRuntimeForWall(wall.universes.length);

  const onReaddress = (moves: ChannelMoves): void => void started?.then((editor) => editor.addresses.note(moves));
  const onLabel = (address: number, label: string): void =>
    void started?.then((editor) => editor.labels.note(new Map([[address, label]])));
  const starting = startBridge(profile, { ...options, ...(flags.edit && { onReaddress, onLabel }) });
  started = starting.then((bridge) => new WallEditor(bridge.session, name, notify, beforeFiles));
  const [bridge, editor] = await Promise.all([starting, started]);
  const monitor = new MonitorThread(
    {
      host: bridge,
      downloads: 'console files',
      store: editor,
      editable: flags.edit,
      tokenFile: tokenFileOf(profile, options.state),
      mdns: flags.mdns ? { inputAddress: flags.bind ?? '0.0.0.0' } : undefined,
    },
    notify,
  );
  let withdraw: (() => Promise<void>) | undefined;
  try {
    await editor.keepVersions(flags.edit ?? false);
    if (flags.web) await openMonitor(monitor, flags.web, display, flags.guide ?? false);
    if (flags.mdns) withdraw = announceMonitor(monitor, display);
    announceListening(bridge.wall, flags, notify);
    // The picture would push the guide's address and its code off the screen.
    if (!flags.guide) display.watch(monitor);
    const timer = flags.for === undefined ? undefined : setTimeout(() => signals.cancel(), flags.for);
    await signals.stopped;
    clearTimeout(timer);
  } finally {
    display.close();
    await Promise.all([bridge.stop(), monitor.close(), editor.close(), withdraw?.()]).finally(() =>
      announceStop(bridge, notify),
    );
  }
}
