// What runs on the photo thread, since a photo takes seconds to read.
import { parentPort } from 'node:worker_threads';
import { Calls } from '../../threads/calls.js';
import { lowerThreadPriority } from '../../threads/priority.js';
import type { Located } from './findings.js';
import { locate } from './locate.js';
import { readPhoto } from './read-photo.js';
import type { CodedWall } from './search.js';
import { readPixels, type PixelReadings } from './stuck-pixels.js';

lowerThreadPriority();

const NAME = 'The photo';

const jobs = {
  locate: (bytes: Uint8Array, wall: CodedWall): Located => locate(readPhoto(NAME, bytes), wall),
  readPixels: (bytes: Uint8Array, wall: CodedWall, isInverse: boolean): PixelReadings =>
    readPixels(readPhoto(NAME, bytes), wall, isInverse),
};

export type PhotoJobs = typeof jobs;

new Calls(parentPort!, jobs);
