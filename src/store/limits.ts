import { MEGABYTE } from '../files/read.js';

export const GIGABYTE = 1024 * MEGABYTE;

/** The most that one request may upload. */
export const MAX_UPLOAD_BYTES = {
  profile: 16 * MEGABYTE,
  picture: 16 * MEGABYTE,
  clip: 16 * GIGABYTE,
  backup: 64 * GIGABYTE,
  edits: MEGABYTE,
} as const;
export const MAX_EDITS = 1000;
export const MAX_KEY_DEPTH = 16;

/** A backup may unpack to this many bytes, or to this many times its size, whichever is more. */
export const MAX_UNPACKED = { bytes: 128 * MEGABYTE, ratio: 100 } as const;
export const MAX_BACKUP_FILES = 20_000;

/** Those between one save by a desk and its next are counted apart, so that they push out nobody's. */
export const VERSIONS_KEPT = { byPeople: 100, byDesks: 10, bytes: GIGABYTE } as const;
