// What runs on the thread that reads the files and feeds that are playing.
import { parentPort } from 'node:worker_threads';
import { Decoders } from '../content/playback/decoders.js';
import { FileOpener } from '../content/playback/file-opener.js';
import { Calls } from '../threads/calls.js';
import { collectBuffersEarly } from '../threads/garbage.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import { lowerThreadPriority } from '../threads/priority.js';
import type { PictureJobs } from './picture-thread.js';

const pictures = new LazyWorker<PictureJobs>({ script: 'runtime/picture-thread.js', idleMs: 2000 });

// Each ffmpeg inherits this. As one starts it takes every core that it can, and the show must not wait its turn.
lowerThreadPriority();
collectBuffersEarly(parentPort!);
new Calls(parentPort!, new Decoders(new FileOpener(pictures.methods.decodePicture)));
