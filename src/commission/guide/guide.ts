// The guide's state. It lives in the bridge, so that a phone may sleep, or hand over to another, and lose nothing.
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { causeOf, InputError, Refusal } from '../../common/errors.js';
import { timeLeft } from '../../model/panel-status.js';
import type { Status } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import { hasRoomForCode } from '../../wall/codes.js';
import { AnswersFile } from './answers-file.js';
import { arrowOf } from './arrow.js';
import { baselineOf, carryOver, type Baseline } from './carry-over.js';
import type { GuidedBridge } from './guided-bridge.js';
import { describePatch } from './describe-patch.js';
import { HeardUniverses } from './heard-universes.js';
import { guessPatches } from './listen.js';
import type { Focus, GuideView, PhotoUse, Pulse } from './messages.js';
import type { Plan } from './plan.js';
import { nextQuestion, type Answers } from './questions.js';
import { reviewSave } from './review.js';
import { SavedWall } from './saved-wall.js';
import { displayFor } from './step-display.js';
import { StepPresenter } from './step-presenter.js';
import { writeWall } from './write-wall.js';

const MAX_UNDO = 200;
const MASTER_DOWN = 'The grand master is down. Raise it on the monitor, or the wall may stay dark.';
const NOT_DRIVEN = {
  state: 'down',
  reason: 'The bridge sends it nothing. Place its modules, and start the bridge without --out or --modules.',
} as const;

const asSentence = (text: string): string =>
  text.replace(/^[a-z]+ /, (word) => word[0]!.toUpperCase() + word.slice(1)).replace(/\.?$/, '.');

/** Says so while a panel's rest keeps it from showing what the guide asks about. */
function restingPanels({ outputs }: Status): string | null {
  const waitMs = Math.max(0, ...outputs.map(({ panel }) => (panel?.isWaiting ? panel.restLeftMs : 0)));
  if (waitMs === 0) return null;
  return `A panel is resting, and shows this step in ${timeLeft(waitMs)}. A shorter "rest" in the panel's profile makes setting up quicker.`;
}

export interface PhotoContext {
  readonly plan: Plan;
  readonly saved: SavedWall;
  readonly answers: Answers;
  readonly use: PhotoUse | undefined;
}

/** Its methods must be called one at a time, each after `followFile`. */
export class Guide {
  readonly #bridge: GuidedBridge;
  readonly #presenter: StepPresenter;
  readonly #answers = new Map<string, readonly number[]>();
  readonly #heard = new HeardUniverses();
  #file = { name: '', etag: '' };
  #answersFile: AnswersFile | undefined;
  #saved!: SavedWall;
  #baseline!: Baseline;
  #plan!: Plan;
  #earlier: Plan[] = [];
  #focus: Focus = { step: 'boards' };
  #revision = '';
  /** The wall as it would be saved. Worked out only for the steps that need it. */
  #draft!: { text: string; wall: Wall };
  #isPresented = false;
  #isJustSaved = false;

  constructor(bridge: GuidedBridge) {
    this.#bridge = bridge;
    this.#presenter = new StepPresenter(bridge);
  }

  /** Takes up a file that was changed by other means, such as an editor or a restore, and at first the answers of the last run. */
  async followFile(): Promise<void> {
    const { file, text, etag, draft } = await this.#bridge.commands.readProfile();
    if (draft !== this.#presenter.draft) this.#isPresented = false;
    if (etag === this.#file.etag) return;
    const wall = await this.#bridge.commands.checkProfile({ text }).catch((error: unknown) => {
      throw new InputError(`The guide can go on once the wall's file is mended.\n${causeOf(error)}`);
    });
    const saved = new SavedWall(text, wall);
    const baseline = baselineOf(saved);
    const kept = this.#answersFile
      ? { baseline: this.#baseline, plan: this.#plan, earlier: this.#earlier }
      : (this.#answersFile = new AnswersFile(file)).read();
    const carried = (plan: Plan): Plan => carryOver(plan, kept!.baseline, baseline);
    [this.#file, this.#saved, this.#baseline] = [{ name: file, etag }, saved, baseline];
    this.#plan = kept ? carried(kept.plan) : saved.plan;
    this.#earlier = kept?.earlier.map(carried) ?? [];
    if (kept) await this.#keepAnswers();
    this.#draft = saved;
    this.#revision = randomUUID();
    this.#isPresented = this.#isJustSaved = false;
  }

  async view(): Promise<GuideView> {
    await this.#present();
    const [plan, saved, { wall }] = [this.#plan, this.#saved, this.#draft];
    const asked = nextQuestion(plan, this.#answers, wall.panel);
    return {
      ...asked,
      revision: this.#revision,
      file: this.#file.name,
      plan,
      focus: this.#focus,
      isChanged: !isDeepStrictEqual(plan, saved.plan),
      isJustSaved: this.#isJustSaved,
      canUndo: this.#earlier.length > 0,
      keptPlaces:
        saved.plan.placed.length === 0 ? [] : saved.emptyPlaces(plan).map(({ column, row }) => ({ column, row })),
      arrow: arrowOf(saved.wall.panel),
      hasCodes: hasRoomForCode(saved.wall.panel),
      patch: { ...wall.patch, summary: describePatch(wall) },
      review:
        this.#focus.step === 'save' ? await reviewSave(plan, saved, this.#draft, asked.left, this.#answers) : null,
    };
  }

  async pulse(): Promise<Pulse> {
    await this.#present();
    const status = await this.#bridge.status();
    this.#noteAnswers(status);
    const trouble =
      (await this.#present()) ??
      ((status.master?.level ?? 255) < 255 ? MASTER_DOWN : restingPanels(status)) ??
      this.#answersFile?.trouble ??
      null;
    const boards = this.#plan.boards.map(({ id, to }) => {
      const { state, reason } = status.outputs.find(({ target }) => target === to) ?? NOT_DRIVEN;
      return { id, state, reason: reason && asSentence(reason), answered: this.#answers.get(to) ?? [] };
    });
    const levels = this.#focus.step === 'desk' ? await this.#bridge.commands.heardLevels() : undefined;
    const heard = levels ? guessPatches(this.#draft.wall, this.#heard.update(status, levels)) : [];
    return { revision: this.#revision, boards, heard, trouble };
  }

  async setFocus(focus: Focus): Promise<void> {
    this.#noteAnswers(await this.#bridge.status());
    this.#heard.forget();
    await this.#moveTo(this.#plan, focus);
  }

  async change(revision: string, plan: Plan): Promise<void> {
    this.#requireRevision(revision);
    const before = this.#plan;
    await this.#moveTo(plan, { step: this.#focus.step, photo: this.#focus.photo });
    this.#earlier = [...this.#earlier.slice(1 - MAX_UNDO), before];
    await this.#keepAnswers();
  }

  async undo(revision: string): Promise<void> {
    this.#requireRevision(revision);
    await this.#moveTo(this.#earlier.at(-1) ?? this.#plan, { step: this.#focus.step });
    this.#earlier.pop();
    await this.#keepAnswers();
  }

  photoContext(revision: string): PhotoContext {
    this.#requireRevision(revision);
    return { plan: this.#plan, saved: this.#saved, answers: this.#answers, use: this.#focus.photo };
  }

  /** Goes back to the file. It can be undone. */
  discard(revision: string): Promise<void> {
    return this.change(revision, this.#saved.plan);
  }

  async save(revision: string): Promise<void> {
    this.#requireRevision(revision);
    await this.#bridge.commands.saveProfile({ content: writeWall(this.#plan, this.#saved), ifMatch: this.#file.etag });
    [this.#plan, this.#earlier, this.#file.etag] = [this.#saved.plan, [], ''];
    await this.#keepAnswers();
    await this.followFile();
    this.#isJustSaved = true;
  }

  /** Gives the wall back to its file and its console. The answers stay for whoever opens the guide next. */
  async leave(): Promise<void> {
    [this.#isPresented, this.#revision] = [false, randomUUID()];
    // So that opening the guide again does not put a pattern over a show.
    if (this.#earlier.length === 0) this.#focus = { step: 'boards' };
    await this.#presenter.clear();
  }

  async #keepAnswers(): Promise<void> {
    const answers = { baseline: this.#baseline, plan: this.#plan, earlier: this.#earlier };
    await this.#answersFile?.write(isDeepStrictEqual(this.#plan, this.#saved.plan) ? undefined : answers);
  }

  #requireRevision(revision: string): void {
    if (revision !== this.#revision)
      throw new Refusal('conflict', 'The guide had moved on, so that tap was not used. Look at the wall again.');
  }

  /** Records the module numbers that boards report. */
  #noteAnswers({ outputs }: Status): void {
    const news = outputs.flatMap(({ target, board }) =>
      !board ||
      board.takesAnyAddress ||
      board.addresses.length === 0 ||
      isDeepStrictEqual(this.#answers.get(target), board.addresses)
        ? []
        : { target, addresses: board.addresses },
    );
    for (const { target, addresses } of news) this.#answers.set(target, addresses);
    if (news.length > 0 && this.#focus.step === 'place') this.#revision = randomUUID();
    if (news.length > 0) this.#isPresented = false;
  }

  /** Shows the current step. A bad plan's cause is returned, not thrown, so that the page can still open to fix it. */
  async #present(): Promise<string | undefined> {
    try {
      if (!this.#isPresented) await this.#moveTo(this.#plan, this.#focus);
      return undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return `The wall is not showing this step. ${error.message}`;
    }
  }

  /** Changes the plan and the step, but only once the wall is running them. */
  async #moveTo(plan: Plan, focus: Focus): Promise<void> {
    const { question } = nextQuestion(plan, this.#answers, this.#saved.wall.panel);
    const display = displayFor(plan, this.#saved, this.#answers, focus, question);
    await this.#presenter.present(display);
    if (focus.step === 'desk' || focus.step === 'save')
      this.#draft = { text: display.text, wall: await this.#bridge.commands.checkProfile({ text: display.text }) };
    if (plan !== this.#plan) this.#isJustSaved = false;
    if (plan !== this.#plan || !isDeepStrictEqual(focus, this.#focus)) this.#revision = randomUUID();
    [this.#plan, this.#focus, this.#isPresented] = [plan, focus, true];
  }
}
