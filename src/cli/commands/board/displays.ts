import { InputError } from '../../../common/errors.js';
import { formatRanges } from '../../../common/ranges.js';
import { counted } from '../../../common/text.js';
import { stateFolder } from '../../../epaper/state-path.js';
import { describePanelStatus, type PanelStatus } from '../../../model/panel-status.js';
import { isPanelTarget, type PanelTarget } from '../../../model/target.js';
import { destinationId } from '../../../output/targets/destination.js';
import { panelMismatch, wiringProblem } from '../../../output/targets/panels.js';
import { parseTarget } from '../../../output/targets/parse.js';
import { AttachedPanel } from '../../../panels/attached-panel.js';
import { BusThreads } from '../../../panels/bus-threads.js';
import { panelPicture } from '../../../panels/picture.js';
import type { VirtualBoard } from '../../../simulation/board/virtual-board.js';
import { panelOf, type Descriptor } from '../../../stream/descriptor.js';

interface Display {
  readonly target: PanelTarget;
  readonly panel: AttachedPanel;
  /** What it was last given. The board makes a new array for each new picture. */
  levels?: Uint8Array;
  /** The stream's panel is not the kind that its target drives. */
  mismatch?: string;
}

/** Reads the `--display` flags. `modules` are the board's own addresses, if it was given any. */
export function displayTargets(texts: readonly string[], modules: readonly number[] | undefined): PanelTarget[] {
  const targets: PanelTarget[] = [];
  for (const text of texts) {
    const target = parseTarget(text);
    if (!isPanelTarget(target))
      throw new InputError(
        `--display takes a panel, such as spi:/dev/spidev0.0 or it8951:/dev/sg0?vcom=1530, not "${text}".`,
      );
    const isTwice = targets.some((other) => destinationId(other) === destinationId(target));
    const problem = wiringProblem(target, targets) ?? (isTwice ? `${text} is given twice` : undefined);
    if (problem !== undefined) throw new InputError(`${problem}.`);
    targets.push(target);
  }
  if (targets.length > 0 && modules && modules.length !== targets.length)
    throw new InputError(
      `--modules gives ${counted(modules.length, 'module')}, and --display ${counted(targets.length, 'panel')}. Give a panel for each, in address order.`,
    );
  return targets;
}

/** The panels that a board drives: one for each of its modules, in address order. */
export class BoardDisplays {
  readonly #board: VirtualBoard;
  readonly #log: (line: string) => void;
  readonly #displays: Display[];
  #descriptor: Descriptor | undefined;
  readonly #unsaved = new Set<string>();

  constructor(
    board: VirtualBoard,
    targets: readonly PanelTarget[],
    state: string | undefined,
    log: (line: string) => void,
  ) {
    const threads = new BusThreads(() => stateFolder(state ?? true)!);
    this.#board = board;
    this.#log = log;
    this.#displays = targets.map((target) => ({
      target,
      panel: new AttachedPanel(threads, target, 0, (fault) =>
        log(`Panel ${target.text} is ${fault === null ? 'up' : `down: ${fault}. The board keeps trying`}.`),
      ),
    }));
  }

  get statuses(): ({ target: string; fault: string | null } & Partial<PanelStatus>)[] {
    return this.#displays.map(({ target, panel, mismatch }) => ({
      target: target.text,
      fault: mismatch ?? panel.fault ?? null,
      ...panel.status,
    }));
  }

  /** A line for each panel, to go under the picture. */
  get lines(): string[] {
    return this.#displays.map(({ target, panel: { status, fault }, mismatch }) => {
      const isDown = (mismatch ?? fault) !== null;
      return `${target.text}: ${status && !isDown ? describePanelStatus(status) : 'down'}`;
    });
  }

  /** Gives each panel its module's newest picture. */
  follow(): void {
    const descriptor = this.#board.streamDescriptor;
    if (!descriptor || this.#displays.length === 0) return;
    const isNew = descriptor !== this.#descriptor;
    this.#descriptor = descriptor;
    const addresses = this.#board.ownAddresses;
    const spare = addresses.slice(this.#displays.length);
    if (isNew && spare.length > 0) this.#log(`No --display is left for modules ${formatRanges(spare)}.`);
    for (const [index, display] of this.#displays.entries()) {
      this.#noteUnsaved(display);
      const module = descriptor.modules.find(({ address }) => address === addresses[index]);
      if (!module) continue;
      const panel = panelOf(descriptor, module);
      display.mismatch = panelMismatch(display.target, panel);
      if (isNew && display.mismatch !== undefined) this.#log(`${display.mismatch}.`);
      const levels = this.#board.levelsOf(module.address);
      if (display.mismatch !== undefined || !levels || levels === display.levels) continue;
      display.levels = levels;
      display.panel.show(panelPicture(panel, levels));
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#displays.map(({ panel }) => panel.close()));
  }

  #noteUnsaved({ panel }: Display): void {
    const unsaved = panel.status?.unsaved;
    if (!unsaved || this.#unsaved.has(unsaved)) return;
    this.#unsaved.add(unsaved);
    this.#log(`Warning: ${unsaved}. So the panel rests at every start. Choose another folder with --state.`);
  }
}
