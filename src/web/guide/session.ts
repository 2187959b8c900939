import type { Focus, GuideView, Pulse } from '../../commission/guide/messages.js';
import { isSameCell, type Cell, type Plan } from '../../commission/guide/plan.js';
import type { Connection } from '../bridge/connection.js';

const PULSE_MS = 1000;
const NO_PULSE: Pulse = { revision: '', boards: [], heard: [], trouble: null };

export interface StepProps {
  readonly session: Session;
  readonly view: GuideView;
}

/** The page's copy of the guide. Requests go one at a time, in the order of the taps. */
export class Session {
  view: GuideView | undefined;
  pulse = NO_PULSE;
  /** Why the guide cannot be reached just now. */
  outage = '';
  #picked: { cell: Cell; revision: string } | undefined;
  #declinedAt: string | undefined;
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();
  #hasLeft = false;

  constructor(
    readonly connection: Connection,
    private readonly draw: () => void,
  ) {}

  ask<Reply>(route: string, body: object = {}): Promise<Reply> {
    return this.connection.api.json('POST', `/api/setup/${route}`, { body });
  }

  get isBusy(): boolean {
    return this.#waiting > 0;
  }

  /** The first of a module's two taps. It is forgotten when the guide moves on. */
  get picked(): Cell | undefined {
    return this.#picked?.revision === this.view?.revision ? this.#picked?.cell : undefined;
  }

  /** Changes whenever a tap on the same spot would come to mean something else. */
  get screen(): string | undefined {
    if (!this.view) return undefined;
    const { focus, question, plan } = this.view;
    const asked = focus.step === 'place' && [
      question,
      focus.module,
      this.picked,
      this.isOfferDeclined,
      plan.placed.length,
    ];
    return JSON.stringify([focus.step, focus.photo, asked, plan.boards.length]);
  }

  /** The user has said that the lit module is not where the offer has it. */
  get isOfferDeclined(): boolean {
    return this.#declinedAt === this.view?.revision;
  }

  declineOffer(): void {
    this.#declinedAt = this.view?.revision;
    this.draw();
  }

  /** A second tap on the same place takes the first back. */
  pick(cell: Cell): void {
    this.#picked = this.picked && isSameCell(this.picked, cell) ? undefined : { cell, revision: this.view!.revision };
    this.draw();
  }

  undo(): void {
    if (this.picked) this.pick(this.picked);
    else this.command('undo');
  }

  async keepUp(): Promise<void> {
    while (!this.#hasLeft) {
      await this.#serialQueue(() => this.#takePulse());
      this.draw();
      await new Promise((resolve) => setTimeout(resolve, PULSE_MS));
    }
  }

  /** Runs an action, and shows why if it fails. Resolves to whether it worked. */
  attempt(action: () => Promise<unknown>): Promise<boolean> {
    this.#waiting++;
    this.draw();
    return this.#serialQueue(async () => {
      const isDone = await this.connection.failures.attempt(action);
      this.#waiting--;
      this.draw();
      return isDone;
    });
  }

  edit(change: (plan: Plan) => Plan): Promise<boolean> {
    return this.editView(({ plan }) => change(plan));
  }

  /** `change` is given the view as it is when its turn comes. */
  editView(change: (view: GuideView) => Plan): Promise<boolean> {
    return this.#send('plan', (view) => ({ revision: view.revision, plan: change(view) }));
  }

  /** Answers the question that `asked` put. A doubled tap is dropped, and the bridge refuses a late one. */
  answer(asked: GuideView, plan: Plan): void {
    if (!this.isBusy) void this.#send('plan', () => ({ revision: asked.revision, plan }));
  }

  focus(focus: Focus): void {
    void this.#send('focus', () => focus);
  }

  command(route: 'undo' | 'discard' | 'save'): void {
    void this.#send(route, ({ revision }) => ({ revision }));
  }

  /** Gives the wall back to its console. */
  async leave(): Promise<void> {
    this.#hasLeft = true;
    await this.attempt(() => this.ask('leave'));
  }

  #send(route: string, body: (view: GuideView) => object): Promise<boolean> {
    return this.attempt(async () => {
      const { step } = this.view!.focus;
      this.view = await this.ask<GuideView>(route, body(this.view!));
      if (route === 'save') await this.connection.state.refresh();
      // Each step drives other boards, so their states are no longer known.
      if (this.view.focus.step !== step) this.pulse = NO_PULSE;
    });
  }

  async #takePulse(): Promise<void> {
    try {
      this.pulse = await this.ask<Pulse>('pulse');
      if (this.pulse.revision !== this.view?.revision) this.view = await this.ask<GuideView>('open');
      this.outage = '';
    } catch (error) {
      this.outage = (error as Error).message;
    }
  }

  #serialQueue<Result>(job: () => Promise<Result>): Promise<Result> {
    return (this.#last = this.#last.then(job)) as Promise<Result>;
  }
}
