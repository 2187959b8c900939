import { setImmediate as pause } from 'node:timers/promises';
import { InputError } from '../../common/errors.js';
import { refuseToOverwrite } from '../../files/write.js';
import type { Notify } from '../../common/notice.js';
import type { Fitting } from '../../common/picture-fit.js';
import { counted } from '../../common/text.js';
import { protocolsOf, type Wall } from '../../model/wall.js';
import { LEAP_MS } from '../../protocols/capture/timeline.js';
import { missingData } from '../../diagnosis/missing-data.js';
import { Engine } from '../../engine/engine.js';
import { refuseUnworkable, wholeWallOutputs } from '../options.js';
import { wireDescription } from '../../diagnosis/patch-summary.js';
import { openShow, type Show } from '../../content/playback/show.js';
import { openSink, type Sink } from './sinks.js';

export interface RenderOptions extends Fitting {
  /** Targets, each of which gets the whole wall. */
  readonly outputs: readonly string[];
  readonly notify?: Notify;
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

async function playCapture(engine: Engine, name: string, show: Show, tick: Tick): Promise<void> {
  const protocols = protocolsOf(engine.wall);
  for (const cue of show.cues()) {
    // So long a silence would render to gigabytes of one picture.
    if (cue.atMs - engine.dueMs > LEAP_MS)
      throw new InputError(
        `${name}: the capture has a gap of over an hour between two packets. Cut it in two with editcap.`,
      );
    while (engine.dueMs < cue.atMs - STAMP_ERROR_MS) await tick();
    for (const { protocol, payload, address } of cue.packets(engine.wall))
      if (protocols.includes(protocol)) engine.receiver.receive(protocol, payload, address, cue.atMs);
  }
}

/** Plays up to the last tick of the last frame. */
async function playClip(engine: Engine, show: Show, tick: Tick): Promise<void> {
  const cues = show.cues();
  let next = cues.next();
  for (; !next.done; next = cues.next()) {
    const cue = next.value;
    while (engine.dueMs < cue.atMs - STAMP_ERROR_MS) await tick();
    for (const { protocol, payload, address } of cue.packets(engine.wall))
      engine.receiver.receive(protocol, payload, address, cue.atMs, 'playback');
    if (show.kind === 'still') return;
  }
  while (engine.dueMs + engine.periodMs < next.value - STAMP_ERROR_MS) await tick();
}

function reportGaps(engine: Engine, input: string, notify: Notify): void {
  const { wall, frame } = engine.receiver.merger;
  const silent = wall.universes.filter((_, index) => frame.revisions[index] === 0);
  const causes = missingData(engine.receiver, [], engine.dueMs).filter(({ code }) => code.startsWith('wrong-'));
  const lack = `${input} has no data for ${counted(silent.length, 'universe')} of the wall: ${wireDescription(wall, silent)}.`;
  const said = [...(silent.length > 0 ? [lack] : []), ...causes.map(({ message, cure }) => `${message} ${cure}`)];
  const event = silent.length > 0 ? 'missing-universes' : causes[0]?.code;
  if (event !== undefined) notify({ level: 'warning', event, message: said.join(' ') });
}

/** Does the bridge's job offline on a capture, a sequence or a picture. The same input always gives the same bytes. */
export async function render(
  wall: Wall,
  input: string,
  { outputs, notify = () => undefined, signal, fit, background }: RenderOptions,
): Promise<RenderResult> {
  const settings = wholeWallOutputs(wall, outputs);
  refuseUnworkable(
    wall,
    // Pins are refused only to a live bridge. Their file is checked as any other is.
    settings.map((each) =>
      each.target.format === 'pins' ? { ...each, target: { ...each.target, format: 'drive' } } : each,
    ),
  );
  for (const { target } of settings) if (target.kind === 'file') refuseToOverwrite(target.path, [input, ...wall.files]);
  const show = openShow(input, { wall, fit, background, notify }, 'capture-damaged');

  const sinks: Sink[] = [];
  const onTick = (): void => {
    for (const sink of sinks) sink.tick(engine.state(sink.lut));
  };
  const engine: Engine = new Engine(wall, { startMs: 0, notify: () => undefined, onTick });
  const tick = async (isEnd = false): Promise<void> => {
    // Now and then the event loop gets a turn, so that a signal can be heard.
    if (engine.ticks % 16 === 15) await pause();
    signal?.throwIfAborted();
    for (const sink of sinks) await sink.ready(engine.dueMs);
    engine.advance(engine.dueMs, isEnd);
  };
  try {
    for (const each of settings) sinks.push(await openSink(wall, each, signal));
    if (show.kind === 'capture') await playCapture(engine, input, show, tick);
    else await playClip(engine, show, tick);
    do await tick(true);
    while (engine.receiver.framer.hasUnshownFrame || sinks.some((sink) => sink.owes(engine.state(sink.lut).revisions)));
    // Files take their names last, so that a board or pipe that fails leaves none.
    for (const isFile of [false, true])
      for (const [index, sink] of sinks.entries())
        if ((settings[index]!.target.kind === 'file') === isFile)
          await sink.finish((message) => notify({ level: 'info', event: 'file-kept', message }));
  } finally {
    show.close();
    for (const sink of sinks) await sink.abandon();
  }
  if (show.kind !== 'capture') return { ticks: engine.ticks, packets: 0, drops: { ...engine.receiver.drops } };
  reportGaps(engine, input, notify);
  return { ticks: engine.ticks, packets: engine.receiver.packets, drops: { ...engine.receiver.drops } };
}
