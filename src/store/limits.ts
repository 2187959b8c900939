import { MEGABYTE } from '../files/read.js';

/** The most that one request may upload. */
export const MAX_UPLOAD_BYTES = {
  profile: 16 * MEGABYTE,
  picture: 16 * MEGABYTE,
  backup: 32 * MEGABYTE,
  edits: MEGABYTE,
} as const;
export const MAX_EDITS = 1000;
export const MAX_KEY_DEPTH = 16;

/** The most that a backup may hold once it is unpacked. */
export const MAX_BACKUP_BYTES = 128 * MEGABYTE;
export const MAX_BACKUP_FILES = 20_000;

export const VERSIONS_KEPT = 5;
