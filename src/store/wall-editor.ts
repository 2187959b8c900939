import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { rdmDevices, relabelled, type RdmDevice } from '../input/node/rdm-devices.js';
import type { Wall } from '../model/wall.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import type { WallSession } from '../runtime/wall-session.js';
import type { SavedVersion } from '../model/saved-version.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import type { Remote } from '../threads/calls.js';
import type { FileJobs } from './files-thread.js';
import { RdmSaver } from './rdm-saver.js';
import type { Change } from './changes.js';
import type { InUse } from './guards.js';
import type { Amendment, ProfileStore, Saved } from './profile-store.js';

/** Long enough for the thread to last from one step of a set-up to the next. */
const THREAD_IDLE_MS = 20_000;

/** Reloads and saves a running wall's profile. Files are handled on another thread, in the session's queue. */
export class WallEditor implements ProfileStore {
  /** A profile may hold no overlap, so addresses that overlap are saved only once the desk has ended that. */
  readonly addresses = new RdmSaver<number>(
    (moves) => this.#saveMoves(moves),
    (error) => this.#warnUnsaved('readdress-unsaved', 'addresses', 'moves', error),
  );
  readonly labels = new RdmSaver<string>(
    (labels) => this.#saveLabels(labels),
    (error) => this.#warnUnsaved('label-unsaved', 'labels', 'labels', error),
  );

  readonly #session: WallSession;
  readonly #name: string;
  readonly #notify: Notify;
  readonly #thread: LazyWorker<FileJobs>;
  readonly #jobs: Remote<FileJobs>;
  #saving: Promise<unknown> = Promise.resolve();

  /** `name` is what the bridge's wall was loaded by. `beforeFiles` is called before any file is read or written. */
  constructor(session: WallSession, name: string, notify: Notify, beforeFiles?: () => void) {
    this.#thread = new LazyWorker({ script: 'store/files-thread.js', idleMs: THREAD_IDLE_MS, beforeCall: beforeFiles });
    this.#jobs = this.#thread.methods;
    this.#session = session;
    this.#name = name;
    this.#notify = notify;
  }

  /** Takes up what the files now say. */
  async reload(): Promise<void> {
    if (!(await this.#session.reload(() => this.#jobs.loadWallToRun(this.#name)))) return;
    for (const message of await this.#jobs.codePageWarnings(this.#session.saved.files).catch(() => []))
      this.#notify({ level: 'warning', event: 'code-page', message });
  }

  read(): ReturnType<ProfileStore['read']> {
    return this.#session.enqueue(async () => ({
      ...(await this.#jobs.readProfile(this.#file)),
      draft: this.#session.draft?.text ?? null,
    }));
  }

  check(text: string): Promise<Wall> {
    return this.#jobs.compileGuarded(this.#file, text, this.#inUse);
  }

  tryDraft(text: string): Promise<void> {
    return this.#session.applyDraft(async () => ({ wall: await this.check(text), text }));
  }

  dropDraft(): Promise<void> {
    return this.#session.dropDraft();
  }

  save(text: string | Uint8Array, ifMatch: string): Promise<Saved> {
    return this.#save({ text }, ifMatch);
  }

  amend(amendments: readonly Amendment[], ifMatch?: string): Promise<Saved> {
    return this.#save({ amendments }, ifMatch);
  }

  saveIdlePicture(idlePicture: Uint8Array, ifMatch?: string): Promise<Saved> {
    return this.#save({ idlePicture }, ifMatch);
  }

  restore(backup: Uint8Array, ifMatch?: string): Promise<Saved> {
    return this.#save({ backup }, ifMatch);
  }

  backUp(): ReturnType<ProfileStore['backUp']> {
    return this.#session.enqueue(() => this.#jobs.backUp(this.#file));
  }

  versions(): Promise<SavedVersion[]> {
    return this.#session.enqueue(() => this.#jobs.listVersions(this.#file));
  }

  readVersion(name: string): Promise<string> {
    return this.#jobs.readVersion(this.#file, name);
  }

  async goBack(name: string, ifMatch?: string): Promise<Saved> {
    return this.#save({ text: await this.readVersion(name) }, ifMatch);
  }

  /** Lets a save that has begun come to its end. */
  async close(): Promise<void> {
    await Promise.allSettled([this.#saving, this.addresses.flush(), this.labels.flush()]);
    await this.#thread.close();
  }

  get #file(): string {
    return this.#session.saved.files[0]!;
  }

  get #inUse(): InUse {
    const { files, outputs } = this.#session.saved;
    return { files, targets: outputs.map(({ target }) => target) };
  }

  async #saveMoves(noted: ChannelMoves): Promise<void> {
    // A reload may have undone some.
    const moved = rdmDevices(this.#session.running).filter(({ address, channel }) => noted.get(address) === channel);
    if (moved.length > 0)
      await this.#saveFromDesk({ moves: new Map(moved.map((each) => [each.address, each.channel])) });
  }

  async #saveLabels(noted: ReadonlyMap<number, string>): Promise<void> {
    const isNew = ({ address, label }: RdmDevice): boolean => noted.has(address) && noted.get(address) !== label;
    const labels = new Map(
      rdmDevices(this.#session.saved)
        .filter(isNew)
        .map(({ address }) => [address, noted.get(address)!]),
    );
    if (labels.size === 0) return;
    await this.#saveFromDesk({ labels });
    await this.#session.adjust(() => (wall) => relabelled(wall, labels));
  }

  async #saveFromDesk(change: Change): Promise<void> {
    await this.#session.saveAdjustments(
      async () => (await this.#jobs.saveChange(this.#file, change, this.#inUse)).wall,
    );
    await this.#dropOldVersions();
  }

  #warnUnsaved(event: string, what: string, verb: string, error: unknown): void {
    const message = `The ${what} that a desk has set are in use, but are not saved. Saving is tried again when it next ${verb} a module.\n${causeOf(error)}`;
    this.#notify({ level: 'warning', event, message });
  }

  async #save(change: Change, ifMatch: string | undefined): Promise<Saved> {
    const saving = this.#session.save(async () => {
      const { wall, etag, replaced } = await this.#jobs.saveChange(this.#file, change, this.#inUse, ifMatch);
      return { wall, etag, rollBack: () => this.#jobs.rollBack(replaced) };
    });
    await (this.#saving = saving.then(() => this.#dropOldVersions()));
    return { etag: (await saving).etag };
  }

  /** An old copy that cannot be removed is no reason to call a save a failure. */
  #dropOldVersions(): Promise<void> {
    return this.#session.enqueue(() => this.#jobs.dropOldVersions(this.#file)).catch(() => undefined);
  }
}
