import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { causeOf, Refusal, RunError } from '../common/errors.js';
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
import { versionsFolderOf } from './folder.js';
import type { Cause } from './versions/history.js';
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
  #isEditable = false;

  /** `name` is what the bridge's wall was loaded by. `beforeFiles` is called before any file is read or written. */
  constructor(session: WallSession, name: string, notify: Notify, beforeFiles?: () => void) {
    this.#thread = new LazyWorker({ script: 'store/files-thread.js', idleMs: THREAD_IDLE_MS, beforeCall: beforeFiles });
    this.#jobs = this.#thread.methods;
    this.#session = session;
    this.#name = name;
    this.#notify = notify;
  }

  /** Makes a version of the wall that was loaded, before anybody can edit it. Only `isEditable` starts a history. */
  keepVersions(isEditable: boolean): Promise<void> {
    this.#isEditable = isEditable;
    return this.#session.enqueue(() => this.#keepLoaded(this.#session.saved));
  }

  /** Takes up what the files now say. */
  async reload(): Promise<void> {
    const load = async (): Promise<Wall> => {
      const wall = await this.#jobs.loadWallToRun(this.#name);
      await this.#keepLoaded(wall);
      return wall;
    };
    if (!(await this.#session.reload(load))) return;
    for (const message of await this.#jobs.codePageWarnings(this.#session.saved.files).catch(() => []))
      this.#notify({ level: 'warning', event: 'code-page', message });
  }

  read(): ReturnType<ProfileStore['read']> {
    return this.#session.enqueue(async () => ({
      ...(await this.#jobs.read(this.#file, this.#inUse)),
      draft: this.#session.draft?.text ?? null,
    }));
  }

  check(text: string): Promise<Wall> {
    return this.#jobs.check(this.#file, text, this.#inUse);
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

  saveClip(clip: string, upload: string, ifMatch?: string): Promise<Saved> {
    return this.#save({ clip, upload }, ifMatch);
  }

  restore(backup: string, ifMatch?: string): Promise<Saved> {
    return this.#save({ backup, label: 'the upload' }, ifMatch, 'restore');
  }

  goBack(version: string, ifMatch?: string): Promise<Saved> {
    return this.#save({ version }, ifMatch, 'back');
  }

  backUp(): ReturnType<ProfileStore['backUp']> {
    return this.#session.enqueue(() => this.#jobs.planBackup(this.#file));
  }

  openUpload(bytes: number): Promise<string> {
    return this.#jobs.openUpload(this.#file, bytes).catch((error: unknown) => this.#refuse(error));
  }

  closeUpload(file: string): Promise<void> {
    return this.#jobs.closeUpload(file);
  }

  refuseUpload(cause: string): never {
    this.#refuse(new RunError(`Nothing was saved, because ${dirname(this.#file)} cannot be written: ${cause}`));
  }

  versions(): Promise<SavedVersion[]> {
    return this.#session.enqueue(() => this.#jobs.versions(this.#file, this.#inUse));
  }

  readVersion(name: string): Promise<string> {
    return this.#jobs.versionText(this.#file, name);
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
    const { files, media, clips, outputs } = this.#session.saved;
    return { files, media, clips, targets: outputs.map(({ target }) => target) };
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

  #saveFromDesk(change: Change): Promise<void> {
    return this.#session.saveAdjustments(async () => {
      const { wall } = await this.#jobs.save(this.#file, change, this.#inUse);
      await this.#keep(wall, 'desk');
      return wall;
    });
  }

  #warnUnsaved(event: string, what: string, verb: string, error: unknown): void {
    const message = `The ${what} that a desk has set are in use, but are not saved. Saving is tried again when it next ${verb} a module.\n${causeOf(error)}`;
    this.#notify({ level: 'warning', event, message });
  }

  async #save(change: Change, ifMatch: string | undefined, cause: Cause = 'save'): Promise<Saved> {
    const saving = this.#session.save(async () => {
      const { wall, etag, replaced } = await this.#jobs
        .save(this.#file, change, this.#inUse, ifMatch)
        .catch((error: unknown) => this.#refuse(error));
      return { wall, etag, replaced, rollBack: () => this.#jobs.undo(this.#file, replaced) };
    });
    // It is next in the queue, so no other change comes between.
    const keeping = this.#session.enqueue(async () => this.#keep((await saving).wall, cause));
    const [{ etag, replaced }] = await (this.#saving = Promise.all([saving, keeping]));
    for (const { place, earlier } of replaced.filter(({ isBeside }) => isBeside))
      this.#notify({
        level: 'info',
        event: 'kept',
        message: `No version holds what ${place} had, so it is kept as ${earlier!}.`,
      });
    return { etag };
  }

  /** A fault of the disk is logged as one. The monitor is not at fault. */
  #refuse(error: unknown): never {
    if (!(error instanceof RunError)) throw error;
    this.#notify({ level: 'error', event: 'save-failed', message: error.message });
    throw new Refusal('unsaved', error.message);
  }

  async #keepLoaded(wall: Wall): Promise<void> {
    if (this.#isEditable || existsSync(versionsFolderOf(wall.files[0]!))) await this.#keep(wall, 'hand');
  }

  /** The wall is in its files and runs, so a failure here is only a warning. The next save tries again first. */
  async #keep({ files, media }: Wall, cause: Cause): Promise<void> {
    await this.#jobs.keepLoaded({ files, media }, cause).catch((error: unknown) => {
      const message = `No version of the wall can be kept in ${versionsFolderOf(files[0]!)}: ${causeOf(error)}`;
      if (this.#isEditable) this.#notify({ level: 'warning', event: 'version-unsaved', message });
    });
  }
}
