// A photograph takes seconds and much memory to decode. Here it holds up no video, and the memory goes with the thread.
import { parentPort } from 'node:worker_threads';
import { decodePicture } from '../files/pictures/read.js';
import { Calls } from '../threads/calls.js';
import { collectBuffersEarly } from '../threads/garbage.js';
import { lowerThreadPriority } from '../threads/priority.js';

const jobs = { decodePicture };

export type PictureJobs = typeof jobs;

lowerThreadPriority();
collectBuffersEarly(parentPort!);
new Calls(parentPort!, jobs);
