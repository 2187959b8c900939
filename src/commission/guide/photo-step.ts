// What the guide does with a photo.
import { Refusal } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { LazyWorker } from '../../threads/lazy-worker.js';
import { NOT_JOINED } from '../photo/join.js';
import type { PhotoJobs } from '../photo/photo-worker.js';
import type { CodedWall } from '../photo/search.js';
import { ADVICE } from '../photo/shortfall.js';
import { findStuckPixels, type PixelReadings } from '../photo/stuck-pixels.js';
import { codesWall, type CodesWall } from './codes-wall.js';
import type { Guide, PhotoContext } from './guide.js';
import type { GuideView } from './messages.js';
import type { PhotoReport } from './photo-messages.js';
import { placeFromPhoto } from './photo-plan.js';
import { moduleKey } from './plan.js';

/** The thread's memory is given back soon, since the next photo is a walk away. */
const IDLE_MS = 1000;
/** V8 collects less often the larger a heap may grow. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 512 };

export interface PhotoUpload {
  /** The guide's when the photo was taken. A later one may have given the codes to other modules. */
  readonly revision: string;
  readonly bytes: Uint8Array;
}

interface Photo extends PhotoUpload, PhotoContext {
  readonly codes: CodesWall;
  readonly wall: CodedWall;
}

export class PhotoStep {
  readonly #guide: Guide;
  readonly #jobs = new LazyWorker<PhotoJobs>({
    script: 'commission/photo/photo-worker.js',
    idleMs: IDLE_MS,
    limits: HEAP_LIMITS,
  }).methods;
  /** The first photo of the pair, and the profile that the wall was running. */
  #first: { readings: PixelReadings; text: string } | undefined;

  constructor(guide: Guide) {
    this.#guide = guide;
  }

  async take(upload: PhotoUpload): Promise<{ report: PhotoReport; view: GuideView }> {
    const context = this.#guide.photoContext(upload.revision);
    const { plan, saved, answers, use } = context;
    if (!use || plan.boards.length === 0) throw new Refusal('conflict', 'The wall is not showing its codes.');
    const codes = codesWall(plan, saved, answers);
    const { width, height } = saved.wall.panel;
    const photo = {
      ...upload,
      ...context,
      codes,
      wall: { panel: { width, height }, addresses: [...codes.modules.keys()] },
    };
    const report = await (use === 'places' ? this.#place(photo) : this.#checkPixels(photo));
    return { report, view: await this.#guide.view() };
  }

  async #place({ bytes, wall, revision, plan, saved, codes }: Photo): Promise<PhotoReport> {
    const { modules, shortfall, ...seen } = await this.#jobs.locate(bytes, wall);
    const unused = (why: string): PhotoReport => ({
      ...seen,
      outlines: seen.outlines.map((outline) => ({ ...outline, isPlaced: false })),
      stuck: [],
      isUsed: false,
      summary: `This photo placed no module. ${why}`,
    });
    if (modules.length === 0) return unused(ADVICE[shortfall!]);
    const next = placeFromPhoto(plan, saved, codes, modules);
    if (typeof next === 'string') return unused(NOT_JOINED[next]);
    await this.#guide.change(revision, next);
    const { question } = await this.#guide.view();
    const added = `This photo placed ${counted(next.placed.length - plan.placed.length, 'module')}.`;
    return {
      ...seen,
      stuck: [],
      isUsed: true,
      summary: question && shortfall ? `${added} ${ADVICE[shortfall]}` : added,
    };
  }

  async #checkPixels({ bytes, wall, use, plan, codes }: Photo): Promise<PhotoReport> {
    const readings = await this.#jobs.readPixels(bytes, wall, use === 'inverse');
    const { width, height, modules, shortfall } = readings;
    const report = { width, height, outlines: [], stuck: [], isUsed: true };
    if (modules.size === 0) return { ...report, isUsed: false, summary: `No module was found. ${ADVICE[shortfall!]}` };
    if (use === 'pixels') {
      this.#first = { readings, text: codes.text };
      await this.#guide.setFocus({ step: 'place', photo: 'inverse' });
      return { ...report, summary: `The first photo shows ${counted(modules.size, 'module')}.` };
    }
    if (this.#first?.text !== codes.text)
      throw new Refusal('conflict', 'There is no first photo of this wall. Start the pair again.');
    const { checked, stuck } = findStuckPixels(wall.panel, this.#first.readings, readings);
    const places = new Map(plan.placed.map(({ column, row, ...id }) => [moduleKey(id), { column, row }]));
    const unchecked = plan.placed.length - checked.length;
    const rest = unchecked > 0 ? ` ${counted(unchecked, 'module was', 'modules were')} not clear in both photos.` : '';
    return {
      ...report,
      isUsed: checked.length > 0,
      stuck: stuck.map((pixel) => ({ ...pixel, place: places.get(moduleKey(codes.modules.get(pixel.address)!)) })),
      summary: `Found ${counted(stuck.length, 'stuck pixel')} in the ${counted(checked.length, 'module')} checked.${rest}`,
    };
  }
}
