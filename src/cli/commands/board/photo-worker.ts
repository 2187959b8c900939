// Takes a virtual board's photos, each of which would keep it from its stream for seconds.
import { parentPort } from 'node:worker_threads';
import type { Picture } from '../../../common/picture.js';
import { encodePng } from '../../../files/pictures/png.js';
import { ORDINARY_SHOT, photograph } from '../../../simulation/photo/camera.js';
import { Calls } from '../../../threads/calls.js';
import { lowerThreadPriority } from '../../../threads/priority.js';

lowerThreadPriority();

/** The photo's pixels for each of the wall's, and the least and most that it has across. */
const [PITCH, NARROWEST, WIDEST] = [7, 640, 4000];

const camera = {
  png(wall: Picture): Uint8Array {
    const width = Math.max(NARROWEST, Math.min(WIDEST, PITCH * Math.max(wall.width, Math.ceil((wall.height * 4) / 3))));
    return encodePng(photograph(wall, { ...ORDINARY_SHOT, width, height: Math.round((width * 3) / 4) }));
  },
};

export type Camera = typeof camera;

new Calls(parentPort!, camera);
