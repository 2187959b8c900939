import { setImmediate as pause } from 'node:timers/promises';
import { InputError } from '../../common/errors.js';
import { readChunks } from '../../files/read.js';
import { refuseToOverwrite } from '../../files/write.js';
import type { Notify } from '../../common/notice.js';
import { counted } from '../../common/text.js';
import { protocolsOf, UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import { readCapture, type CapturedPacket } from '../../pipeline/protocols/capture/read.js';
import { diagnose } from '../../pipeline/engine/diagnosis.js';
import { Engine } from '../../pipeline/engine/engine.js';
import { refuseUnworkable, wholeWallOutputs } from '../options.js';
import { wireDescription } from '../../pipeline/engine/patch-summary.js';
import { openSink, type Sink } from './sinks.js';

export interface RenderOptions {
  /** Targets, each of which gets the whole wall. */
  readonly outputs: readonly string[];
  readonly notify?: Notify;
  /** Ends the job early, leaving no file. */
  readonly signal?: AbortSignal;
}

export interface RenderResult {
  readonly ticks: number;
  readonly packets: number;
  /** Packets that were dropped or trimmed, by cause. */
  readonly drops: Readonly<Record<string, number>>;
}

/** A longer silence in a capture is taken for a broken clock: it would render to gigabytes of one picture. */
const MAX_GAP_MS = 3_600_000;
/** Capture times are whole microseconds, so a packet meant for a tick's own time may be stamped just after it. */
const STAMP_ERROR_MS = 0.001;

/** The input's first bytes, and all of it. It is read only once, so it may be a pipe. */
function openInput(path: string): { isPng: boolean; chunks: Iterable<Buffer> } {
  const rest = readChunks(path);
  const first = rest.next().value ?? Buffer.alloc(0);
  function* chunks(): Generator<Buffer> {
    yield first;
    yield* rest;
  }
  return { isPng: first.toString('latin1', 1, 4) === 'PNG', chunks: chunks() };
}

async function showPicture(engine: Engine, path: string, chunks: Iterable<Buffer>, notify: Notify): Promise<void> {
  const { pictureSlots } = await import('../picture-input.js');
  const { wall, frame } = engine.receiver.patchbay;
  const slots = pictureSlots(wall, path, notify, chunks);
  for (const index of wall.universes.keys())
    frame.write(index, slots.subarray(index * UNIVERSE_SIZE, (index + 1) * UNIVERSE_SIZE));
}

async function playCapture(
  engine: Engine,
  name: string,
  packets: Iterable<CapturedPacket>,
  tick: () => Promise<void>,
): Promise<void> {
  const protocols = protocolsOf(engine.wall);
  for (const { atMs, protocol, payload, address } of packets) {
    if (atMs - engine.dueMs > MAX_GAP_MS)
      throw new InputError(
        `${name}: the capture has a gap of over an hour between two packets. Cut it in two with editcap.`,
      );
    while (engine.dueMs < atMs - STAMP_ERROR_MS) await tick();
    if (protocols.includes(protocol)) engine.receiver.receive(protocol, payload, address, atMs);
  }
}

function reportGaps(engine: Engine, input: string, notify: Notify): void {
  const { wall, frame } = engine.receiver.patchbay;
  const silent = wall.universes.filter((_, index) => frame.revisions[index] === 0);
  if (silent.length === 0) return;
  const misplaced = diagnose(engine, [], [], engine.dueMs).find(({ code }) => code === 'wrong-universe');
  const message = `${input} has no data for ${counted(silent.length, 'universe')} of the wall: ${wireDescription(wall, silent)}.`;
  notify({
    level: 'warning',
    event: 'missing-universes',
    message: misplaced ? `${message} ${misplaced.message} ${misplaced.cure}` : message,
  });
}

/** Does the bridge's job offline on a pcap, pcapng or PNG file. The same input always gives the same bytes. */
export async function render(
  wall: Wall,
  input: string,
  { outputs, notify = () => undefined, signal }: RenderOptions,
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
  const { isPng, chunks } = openInput(input);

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
    const warn = (message: string): void => notify({ level: 'warning', event: 'capture-damaged', message });
    if (isPng) await showPicture(engine, input, chunks, notify);
    else await playCapture(engine, input, readCapture(input, chunks, warn), tick);
    do await tick(true);
    while (engine.receiver.framer.hasUnshownFrame || sinks.some((sink) => sink.owes(engine.state(sink.lut).revisions)));
    // Files take their names last, so that a board or pipe that fails leaves none.
    for (const isFile of [false, true])
      for (const [index, sink] of sinks.entries())
        if ((settings[index]!.target.kind === 'file') === isFile) await sink.finish();
  } finally {
    for (const sink of sinks) await sink.abandon();
  }
  reportGaps(engine, input, notify);
  return { ticks: engine.ticks, packets: engine.receiver.packets, drops: { ...engine.receiver.drops } };
}
