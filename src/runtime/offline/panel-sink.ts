import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../common/errors.js';
import { timeLeft } from '../../model/panel-status.js';
import { levelsPerModule } from '../../model/panel.js';
import type { PanelTarget } from '../../model/target.js';
import type { Wall } from '../../model/wall.js';
import { AttachedPanel } from '../../panels/attached-panel.js';
import type { BusThreads } from '../../panels/bus-threads.js';
import { panelPicture } from '../../panels/picture.js';
import type { Sink } from './sinks.js';

const POLL_MS = 10;

function restRefusal({ text }: PanelTarget, { status }: AttachedPanel): RunError | undefined {
  if (!status?.restLeftMs) return undefined;
  if (status.unsaved !== null)
    return new RunError(
      `Cannot keep the rest of ${text}, because ${status.unsaved}. Choose another folder with --state.`,
    );
  const endsAt = new Date(Date.now() + status.restLeftMs + 999).toTimeString().slice(0, 8);
  return new RunError(
    `The panel on ${text} is resting. Its rest ends in ${timeLeft(status.restLeftMs)}, at ${endsAt}.`,
  );
}

/** A panel on this computer is given the input at its own pace, and is left showing the last picture. */
export async function openPanelSink(
  wall: Wall,
  { target, address }: { target: PanelTarget; address: number },
  threads: BusThreads,
  signal?: AbortSignal,
): Promise<Sink> {
  const index = wall.modules.findIndex((module) => module.address === address);
  const { panel } = wall.modules[index]!;
  const size = levelsPerModule(panel);
  let failure: RunError | undefined;
  const attached = new AttachedPanel(threads, target, panel.restMs, (fault) => {
    if (fault !== null) failure ??= new RunError(`Cannot send to ${target.text}: ${fault}.`);
  });
  const until = async (isDone: () => boolean): Promise<void> => {
    for (;;) {
      signal?.throwIfAborted();
      if (failure) throw failure;
      if (isDone()) return;
      await sleep(POLL_MS);
    }
  };
  try {
    await until(() => attached.status !== undefined);
    const refusal = restRefusal(target, attached);
    if (refusal) throw refusal;
  } catch (error) {
    await attached.close();
    throw error;
  }
  let sent = 0;
  let startMs: number | undefined;
  return {
    lut: true,
    owes: (revisions) => revisions[index] !== sent,
    ready(atMs) {
      const dueMs = (startMs ??= performance.now()) + atMs;
      return until(() => performance.now() >= dueMs);
    },
    tick({ levels, revisions }) {
      if (revisions[index] === sent) return;
      sent = revisions[index]!;
      attached.show(panelPicture(panel, levels.subarray(index * size, (index + 1) * size)));
    },
    finish: () => until(() => attached.isUpToDate),
    abandon: () => attached.close(),
  };
}
