import type { ZipPlan } from '../files/zip-stream.js';
import type { Wall } from '../model/wall.js';
import type { SavedVersion } from '../model/saved-version.js';

export interface SavedProfile {
  readonly file: string;
  readonly text: string;
  /** Changes whenever any of the wall's files does. It has its quotes, as in an HTTP header. */
  readonly etag: string;
}

/** A key of the profile, and its new value. An undefined value removes it. */
export interface Amendment {
  readonly path: readonly (string | number)[];
  readonly value?: unknown;
  /** In place of a value: the index in its list to which the entry at `path` moves. */
  readonly to?: number;
}

export interface Saved {
  readonly etag: string;
}

/**
 * The running wall's profile. A text that is bad, or that the guards refuse, rejects with a ProfileError and changes
 * nothing. A change takes `ifMatch`, the `etag` that it was made from, and is refused if that is stale.
 */
export interface ProfileStore {
  /** `draft` is the text that runs in place of the file's, if one does. */
  read(): Promise<SavedProfile & { readonly draft: string | null }>;
  check(text: string): Promise<Wall>;
  /** Runs a text, with no gap and without saving it. */
  tryDraft(text: string): Promise<void>;
  /** Goes back to the wall as it was last loaded or saved. */
  dropDraft(): Promise<void>;
  /** Bytes are saved as they are. A string takes the encoding and line endings that the file has. */
  save(text: string | Uint8Array, ifMatch: string): Promise<Saved>;
  /** Changes some keys of the file, and no other byte of it. */
  amend(amendments: readonly Amendment[], ifMatch?: string): Promise<Saved>;
  /** Stores a picture beside the profile, and names it as the idle picture. */
  saveIdlePicture(picture: Uint8Array, ifMatch?: string): Promise<Saved>;
  /** Moves the file `upload` into the wall's folder, and names it as a clip. */
  saveClip(name: string, upload: string, ifMatch?: string): Promise<Saved>;
  /** What goes in a zip of the profile and every file that it names. */
  backUp(): Promise<ZipPlan>;
  /** `zip` is the path of a backup. */
  restore(zip: string, ifMatch?: string): Promise<Saved>;
  /** Gives a path on the wall's disk for an upload to be written to, until it is closed. */
  openUpload(bytes: number): Promise<string>;
  closeUpload(file: string): Promise<void>;
  /** Logs that the disk did not take an upload, and throws the refusal. */
  refuseUpload(cause: string): never;
  /** The earlier walls, the newest first. */
  versions(): Promise<SavedVersion[]>;
  readVersion(name: string): Promise<string>;
  goBack(name: string, ifMatch?: string): Promise<Saved>;
}
