import type { Command } from 'commander';
import { listenAsBoard, type BoardListener } from '../../simulation/board/listen.js';
import { VirtualBoard } from '../../simulation/board/virtual-board.js';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import { announce } from '../../discovery/announce.js';
import { BOARD_TYPE, computerName } from '../../discovery/services.js';
import { STANDARD_OUTPUT, WholeFile, writeWholeFiles } from '../../files/write.js';
import { TerminalScreen, terminalPicture } from '../../control/terminal/terminal.js';
import { drawWall } from '../../simulation/optics/draw-wall.js';
import { panelMismatch } from '../../output/targets/panels.js';
import { parseTarget } from '../../output/targets/parse.js';
import type { Descriptor } from '../../stream/descriptor.js';
import { durationArgument, repeatable } from '../arguments.js';
import { BoardDisplays, displayTargets } from './board/displays.js';
import { boardOptionsOf, defineModuleOptions, type ModuleOptions } from './board/options.js';
import { RehearsalPhoto } from './board/photo.js';
import { BoardReport } from './board/report.js';
import { printJson } from '../print.js';
import { untilStopped } from '../until-stopped.js';
import { wallImage } from '../wall-image.js';

const REDRAW_MS = 66;
const SAVE_MS = 200;
/** Under the picture: the status, and the line that the cursor rests on. */
const TEXT_ROWS = 4;

interface Options extends ModuleOptions {
  readonly listen: string;
  readonly for?: number;
  readonly png?: string;
  readonly photo?: true;
  readonly json?: true;
  readonly silent?: true;
  readonly mdns: boolean;
  readonly display?: string[];
  readonly state?: string;
}

/** Gives the function that brings the terminal, or the log, up to date. */
function display(board: VirtualBoard, report: BoardReport, screen: TerminalScreen, panels: BoardDisplays): () => void {
  let drawn = { key: '', lines: [] as string[] };
  return () => {
    const nowMs = performance.now();
    board.advance(nowMs);
    panels.follow();
    for (const line of report.news(nowMs)) screen.log(line);
    const { isTTY, columns, rows } = process.stderr;
    if (!isTTY) return;
    const key = [board.revision, columns, rows].join();
    if (key !== drawn.key && board.descriptor)
      drawn = {
        key,
        lines: terminalPicture(drawWall(board), {
          columns: columns || 80,
          rows: (rows || 24) - TEXT_ROWS - panels.lines.length,
        }),
      };
    screen.draw([...drawn.lines, ...report.status(), ...panels.lines]);
  };
}

/** Gives the function that rewrites the picture file, if there is a picture and it has changed. */
function pictureSaver(
  revisionOf: () => string | undefined,
  save: () => Promise<void>,
  log: (line: string) => void,
): () => Promise<void> {
  let savedRevision = '';
  let hasFailed = false;
  return async () => {
    const revision = revisionOf();
    if (revision === undefined || revision === savedRevision) return;
    savedRevision = revision;
    try {
      await save();
      hasFailed = false;
    } catch (error) {
      if (!hasFailed) log(causeOf(error));
      hasFailed = true;
    }
  };
}

/** Gives the function that withdraws it. */
function announceBoard(
  { bound }: BoardListener,
  kind: string,
  log: (line: string) => void,
): (() => Promise<void>) | undefined {
  if (!bound) return undefined;
  const { address, port } = bound;
  const name = `Board on ${computerName()} ${port}`;
  return announce({ name, type: BOARD_TYPE, protocol: kind === 'udp' ? 'udp' : 'tcp', address, port }, (cause) =>
    log(`The board ${cause}`),
  );
}

async function runBoard(options: Options): Promise<void> {
  const target = parseTarget(options.listen);
  const displays = displayTargets(options.display ?? [], options.modules);
  const canShow = ({ panel }: Descriptor): boolean => displays.some((each) => panelMismatch(each, panel) === undefined);
  const board = new VirtualBoard({ ...boardOptionsOf(options), canShow: displays.length > 0 ? canShow : undefined });
  const report = new BoardReport(board);
  const screen = new TerminalScreen(process.stderr);
  if (options.png === STANDARD_OUTPUT && (options.json || options.scramble !== undefined))
    throw new InputError('With --json or --scramble, --png needs the name of a file.');
  if (options.photo && (options.png ?? STANDARD_OUTPUT) === STANDARD_OUTPUT)
    throw new InputError('--photo needs --png, with the name of a file.');
  // Tried now, so that a bad path is known before the run and not after it.
  if (options.png !== undefined) new WholeFile(options.png).abandon();
  const log = (line: string): void => screen.log(line);
  let isUpdate = false;
  const photo = options.photo && new RehearsalPhoto(options.png!, options.part);
  const savePicture = async (): Promise<void> => {
    const file = photo ? await photo.fileFor(board) : { path: options.png!, data: wallImage(board) };
    if (!file) return;
    writeWholeFiles([{ ...file, isUpdate }], [], log);
    isUpdate = true;
  };
  const revisionOf = (): string | undefined =>
    board.descriptor ? `${board.revision} ${photo?.partsRevision ?? ''}` : undefined;
  const listener = await listenAsBoard(target, board, log, options);
  const { stopped } = untilStopped(options.for);
  screen.log(`Listening on ${target.text} as a driver board.`);
  const panels = new BoardDisplays(board, displays, options.state, log);
  const withdraw = options.mdns ? announceBoard(listener, target.kind, log) : undefined;
  const refresh = display(board, report, screen, panels);
  const timers = [setInterval(refresh, REDRAW_MS)];
  const update = pictureSaver(revisionOf, savePicture, log);
  let updating: Promise<void> | undefined;
  if (options.scramble !== undefined && options.png !== undefined)
    timers.push(setInterval(() => void (updating ??= update().finally(() => (updating = undefined))), SAVE_MS));

  await stopped;
  timers.forEach(clearInterval);
  await Promise.all([listener.close(), withdraw?.(), updating]);
  await panels.close();
  refresh();
  screen.close();
  screen.log(report.totals());
  if (options.json) {
    const modules = board.addresses.map((address) => ({ address, activity: board.activityOf(address) }));
    printJson({
      name: board.descriptor?.name ?? null,
      ...board.counters,
      modules,
      ...(options.display && { panels: panels.statuses }),
    });
  }
  if (options.png === undefined) return;
  if (!board.descriptor) throw new RunError(`No descriptor came, so there is no wall to draw in ${options.png}.`);
  await savePicture().finally(() => photo?.close());
}

export function define(command: Command): void {
  command
    .description('be a driver board: take a stream as firmware should, and show the result')
    .requiredOption('--listen <target>', 'tcp://HOST:PORT, udp://HOST:PORT or serial:/dev/ttyACM0?baud=N')
    .option('--for <duration>', 'stop after this long, such as 10s', durationArgument)
    .option('--png <file>', 'on stopping, save what the board shows; with --scramble, keep it up to date')
    .option('--photo', 'with --png: make it look like a photo; boards with --part and the same file share one')
    .option('--json', 'on stopping, print its counters as JSON')
    .option('--silent', 'never answer with a status record')
    .option('--no-mdns', 'do not announce a board that listens on a network')
    .option(
      '--display <target>',
      'show a module on this spi: or it8951: panel; repeatable, in address order',
      repeatable,
    )
    .option('--state <folder>', "with --display: where the panels' rests are kept between runs")
    .action(runBoard);
  defineModuleOptions(command);
}
