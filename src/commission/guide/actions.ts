// What the set-up page can ask of the guide.
import { Refusal } from '../../common/errors.js';
import { serialQueue, shared } from '../../common/sharing.js';
import type { ExportFormat } from '../../consoles/formats.js';
import { findBoards } from '../../discovery/find-boards.js';
import { exportThread } from '../export-thread.js';
import type { GuidedBridge } from './guided-bridge.js';
import { Guide } from './guide.js';
import { panelDevices } from './panel-devices.js';
import { PhotoStep, type PhotoUpload } from './photo-step.js';
import { readFocus, readFormat, readPlanChange, readRevision } from './plan-schema.js';
import { serialPorts } from './serial-ports.js';

/** A wall must not be left with an arrow on it because somebody put their phone away. */
const ABANDONED_AFTER_MS = 10 * 60_000;

export type GuideAction = (name: string, body: unknown) => Promise<object>;
type Action = (body: unknown) => Promise<object>;

export function guideActions(bridge: GuidedBridge, findsBoards: boolean): GuideAction {
  const guide = new Guide(bridge);
  const jobs = exportThread();
  const photos = new PhotoStep(guide);
  const thenView = (change: Promise<void>): Promise<object> => change.then(() => guide.view());
  const actions = new Map(
    Object.entries<Action>({
      open: () => guide.view(),
      pulse: () => guide.pulse(),
      async ports() {
        const { factory } = (await bridge.profile()).panel;
        return [...(factory ? await panelDevices(!factory.table) : []), ...(await serialPorts())];
      },
      steps: async (body) => jobs.loadingSteps(await bridge.profile(), readFormat(body).format as ExportFormat),
      focus: (body) => thenView(guide.setFocus(readFocus(body))),
      plan(body) {
        const { revision, plan } = readPlanChange(body);
        return thenView(guide.change(revision, plan));
      },
      photo: (body) => photos.take(body as PhotoUpload),
      undo: (body) => thenView(guide.undo(readRevision(body).revision)),
      discard: (body) => thenView(guide.discard(readRevision(body).revision)),
      save: (body) => thenView(guide.save(readRevision(body).revision)),
      leave: () => guide.leave().then(() => ({})),
    }),
  );
  const run = serialQueue();
  const abandoned = setTimeout(() => void run(() => guide.leave()).catch(bridge.report), ABANDONED_AFTER_MS).unref();
  // Waiting for boards to answer must not hold up a tap.
  const boards = findsBoards ? shared(findBoards) : () => Promise.resolve([]);
  return (name, body) =>
    name === 'boards'
      ? boards()
      : run(async () => {
          const action = actions.get(name);
          if (!action) throw new Refusal('not-found', 'No such route');
          abandoned.refresh();
          await guide.followFile();
          return action(body);
        });
}
