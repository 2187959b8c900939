import { causeOf, Refusal } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { serialQueue } from '../common/sharing.js';
import type { Wall } from '../model/wall.js';
import type { ChannelMoves } from '../wall/move-modules.js';
import type { Bridge } from '../runtime/bridge.js';
import type { SavedVersion } from '../model/saved-version.js';
import { SideThread } from '../threads/side-thread.js';
import type { FileJobs } from './files-thread.js';
import { AddressSaver } from './address-saver.js';
import type { Change } from './changes.js';
import type { Named } from './guards.js';
import type { Amendment, ProfileStore, Saved } from './profile-store.js';

/** Reloads and saves a running wall's profile. It only keeps the turns: the work is done on a jobs thread. */
export class WallEditor implements ProfileStore {
  readonly addresses: AddressSaver;

  readonly #bridge: Bridge;
  readonly #name: string;
  readonly #notify: Notify;
  readonly #thread = new SideThread<FileJobs>({ script: 'store/files-thread.js', idleMs: 20_000 });
  readonly #jobs = this.#thread.methods;
  readonly #serialQueue = serialQueue();
  #saved: Wall;
  #draft: string | null = null;
  #saving: Promise<unknown> = Promise.resolve();

  /** `name` is what the bridge's wall was loaded by. */
  constructor(bridge: Bridge, name: string, notify: Notify) {
    this.#bridge = bridge;
    this.#name = name;
    this.#notify = notify;
    this.#saved = bridge.profile;
    this.addresses = new AddressSaver(
      { runningWall: () => bridge.profile, save: (moves) => this.#saveMoves(moves) },
      notify,
    );
  }

  /** Takes up what the files now say. */
  reload(): Promise<void> {
    return this.#serialQueue(async () => {
      if (!(await this.#bridge.reload(() => this.#jobs.loadWall(this.#name)))) return;
      [this.#saved, this.#draft] = [this.#bridge.profile, null];
      for (const message of await this.#jobs.codePageWarnings(this.#saved.files).catch(() => []))
        this.#notify({ level: 'warning', event: 'code-page', message });
    });
  }

  read(): ReturnType<ProfileStore['read']> {
    return this.#serialQueue(async () => ({ ...(await this.#jobs.readProfile(this.#file)), draft: this.#draft }));
  }

  check(text: string): Promise<Wall> {
    return this.#jobs.compileGuarded(this.#file, text, this.#named);
  }

  tryDraft(text: string): Promise<void> {
    return this.#serialQueue(async () => {
      await this.#tryOut(await this.check(text));
      this.#draft = text;
    });
  }

  dropDraft(): Promise<void> {
    return this.#serialQueue(async () => {
      if (this.#draft !== null) await this.#tryOut(this.#saved);
      this.#draft = null;
    });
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
    return this.#serialQueue(() => this.#jobs.backUp(this.#file));
  }

  versions(): Promise<SavedVersion[]> {
    return this.#serialQueue(() => this.#jobs.listVersions(this.#file));
  }

  readVersion(name: string): Promise<string> {
    return this.#jobs.readVersion(this.#file, name);
  }

  /** Lets a save that has begun come to its end. */
  async close(): Promise<void> {
    await Promise.all([this.#saving, this.addresses.flush()]);
    await this.#thread.close();
  }

  get #file(): string {
    return this.#saved.files[0]!;
  }

  get #named(): Named {
    return { files: this.#saved.files, targets: this.#saved.outputs.map(({ target }) => target) };
  }

  async #tryOut(wall: Wall): Promise<void> {
    await this.#bridge.tryOut(wall).catch((error: unknown) => {
      throw new Refusal('invalid', `The bridge cannot run that wall, so nothing has changed: ${causeOf(error)}`);
    });
  }

  /** The bridge runs these already. A reload would undo whatever the desk has set since. */
  #saveMoves(moves: ChannelMoves): Promise<void> {
    return this.#serialQueue(async () => {
      this.#saved = (await this.#jobs.saveChange(this.#file, { moves }, this.#named)).wall;
      this.#notify({ level: 'info', event: 'saved', message: `Saved ${this.#file}.` });
      await this.#jobs.dropOldVersions(this.#file).catch(() => undefined);
    });
  }

  #save(change: Change, ifMatch: string | undefined): Promise<Saved> {
    const done = this.#serialQueue(async () => {
      const { wall, etag, replaced } = await this.#jobs.saveChange(this.#file, change, this.#named, ifMatch);
      await this.#tryOut(wall).catch(async (error: unknown) => {
        await this.#jobs.rollBack(replaced);
        throw error;
      });
      [this.#saved, this.#draft] = [wall, null];
      this.#notify({ level: 'info', event: 'saved', message: `Saved ${this.#file}.` });
      await this.#bridge.reload(() => wall);
      // An old copy that cannot be removed is no reason to call the save a failure.
      await this.#jobs.dropOldVersions(this.#file).catch(() => undefined);
      return { etag };
    });
    this.#saving = done.catch(() => undefined);
    return done;
  }
}
