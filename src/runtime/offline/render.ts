import { setImmediate as pause } from 'node:timers/promises';
import { InputError } from '../../common/errors.js';
import { refuseToOverwrite } from '../../files/write.js';
import type { Notify } from '../../common/notice.js';
import type { Fitting } from '../../common/picture-fit.js';
import { counted } from '../../common/text.js';
import { StateFile } from '../../epaper/state-file.js';
import { stateFolder } from '../../epaper/state-path.js';
import { isPanelTarget } from '../../model/target.js';
import { BusThreads } from '../../panels/bus-threads.js';
import { protocolsOf, type Wall } from '../../model/wall.js';
import { LEAP_MS } from '../../protocols/capture/timeline.js';
import { misplacedData } from '../../diagnosis/missing-data.js';
import { Engine } from '../../engine/engine.js';
import { refuseUnworkable, wholeWallOutputs } from '../options.js';
import { wireDescription } from '../../diagnosis/patch-summary.js';
import { FramePicture } from '../../content/playback/frame-picture.js';
import { FileOpener } from '../../content/playback/file-opener.js';
import { nextItem, type Playable } from '../../content/playback/playable.js';
import { runSteps } from '../../common/steps.js';
import { offlineClips } from './clips.js';
import { isBoard, openSink, type Sink } from './sinks.js';
import { openPanelSink } from './panel-sink.js';

export interface RenderOptions extends Fitting {
  /** Targets, each of which gets the whole wall. Panels get a module each, in address order. */
  readonly outputs: readonly string[];
  readonly notify?: Notify;
  /** The folder in which the charge of e-paper on boards is kept, as for `startBridge`. */
  readonly state?: string | true;
  /** Ends the job early, leaving no file. */
  readonly signal?: AbortSignal;
}

export interface RenderResult {
  readonly ticks: number;
  /** In a capture; 0 for a picture or a sequence. */
  readonly packets: number;
  /** Packets that were dropped or trimmed, by cause. */
  readonly drops: Readonly<Record<string, number>>;
}

/** Capture times are whole microseconds, so a packet meant for a tick's own time may be stamped just after it. */
const STAMP_ERROR_MS = 0.001;

type Tick = () => Promise<void>;

/** Plays up to the last packet, or to the last tick of the last frame. A capture's packets are a desk's. */
async function play(engine: Engine, name: string, file: Playable, picture: FramePicture, tick: Tick): Promise<void> {
  const protocols = protocolsOf(engine.wall);
  const items = file.items();
  let next = await runSteps(nextItem(items));
  for (; !next.done; next = await runSteps(nextItem(items))) {
    const item = next.value;
    // So long a silence would render to gigabytes of one picture.
    if (item.atMs - engine.dueMs > LEAP_MS)
      throw new InputError(
        `${name}: the capture has a gap of over an hour between two packets. Cut it in two with editcap.`,
      );
    while (engine.dueMs < item.atMs - STAMP_ERROR_MS) await tick();
    if (!('payload' in item)) {
      if (picture.hasUnshownFrame) engine.tickEarly(item.atMs);
      picture.put(item);
    } else if (protocols.includes(item.protocol)) engine.receive(item.protocol, item.payload, item.address, item.atMs);
  }
  if (file.kind === 'recording' || file.kind === 'still') return;
  while (engine.dueMs + engine.periodMs < next.value - STAMP_ERROR_MS) await tick();
}

function reportGaps(engine: Engine, input: string, notify: Notify): void {
  const { wall, frame } = engine.receiver;
  const silent = wall.universes.filter((_, index) => frame.revisions[index] === 0);
  const causes = misplacedData(engine.receiver, engine.dueMs);
  const lack = `${input} has no data for ${counted(silent.length, 'universe')} of the wall: ${wireDescription(wall, silent)}.`;
  const said = [...(silent.length > 0 ? [lack] : []), ...causes.map(({ message, cure }) => `${message} ${cure}`)];
  const event = silent.length > 0 ? 'missing-universes' : causes[0]?.code;
  if (event !== undefined) notify({ level: 'warning', event, message: said.join(' ') });
}

/** Does the bridge's job offline on any file that can be played. The same input always gives the same bytes. */
export async function render(
  wall: Wall,
  input: string,
  { outputs, notify = () => undefined, signal, state, fit, background }: RenderOptions,
): Promise<RenderResult> {
  const settings = wholeWallOutputs(wall, outputs);
  refuseUnworkable(
    wall,
    // Pins are refused only to a live bridge. Their file is checked as any other is.
    settings.map((each) =>
      each.target.format === 'pins' ? { ...each, target: { ...each.target, format: 'drive' } } : each,
    ),
  );
  for (const { target } of settings)
    if (target.kind === 'file') refuseToOverwrite(target.path, [input, ...wall.files, ...(wall.media ?? [])]);
  const opening = { target: wall, fit, background, notify, damageEvent: 'capture-damaged' };
  const file = await runSteps(new FileOpener().open(input, opening));
  const picture = new FramePicture(input, wall, { fit, background }, notify);

  const ledger = new StateFile({ state }, notify);
  const driven = { ...wall, outputs: settings };
  const busThreads = new BusThreads(() => stateFolder(state ?? true)!);
  const sinks: Sink[] = [];
  const onTick = (): void => {
    for (const sink of sinks) sink.tick(engine.state(sink.lut));
  };
  const engine: Engine = new Engine(wall, { startMs: 0, notify: () => undefined, file: picture, onTick });
  const clips = offlineClips(engine);
  const tick = async (isEnd = false): Promise<void> => {
    // Now and then the event loop gets a turn, so that a signal can be heard.
    if (engine.ticks % 16 === 15) await pause();
    signal?.throwIfAborted();
    for (const sink of sinks) await sink.ready(engine.dueMs);
    await clips.ready();
    engine.advance(engine.dueMs, isEnd);
  };
  try {
    if (settings.some(({ target }) => isBoard(target))) ledger.follow(driven);
    for (const each of settings) {
      const { target, addresses } = each;
      if (isPanelTarget(target))
        sinks.push(await openPanelSink(wall, { target, address: addresses[0]! }, busThreads, signal));
      else sinks.push(await openSink(driven, each, ledger, signal));
    }
    await play(engine, input, file, picture, tick);
    do await tick(true);
    while (engine.receiver.hasUnshownFrame || sinks.some((sink) => sink.owes(engine.state(sink.lut).revisions)));
    // Files take their names last, so that a board or pipe that fails leaves none.
    for (const isFile of [false, true])
      for (const [index, sink] of sinks.entries())
        if ((settings[index]!.target.kind === 'file') === isFile)
          await sink.finish((message) => notify({ level: 'info', event: 'file-kept', message }));
  } finally {
    file.close();
    clips.close();
    for (const sink of sinks) await sink.abandon();
    await ledger.close();
  }
  const { packets, drops } = engine.receiver.counts;
  if (file.kind !== 'recording') return { ticks: engine.ticks, packets: 0, drops };
  reportGaps(engine, input, notify);
  return { ticks: engine.ticks, packets, drops };
}
