import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../common/errors.js';
import type { Fitting } from '../common/picture-fit.js';
import { nearest } from '../common/text.js';
import { isPictureFile } from '../files/open.js';
import { OFF, partsOf, type Clip, type ClipContent, type PlaylistItem } from '../model/clip.js';
import type { Wall } from '../model/wall.js';
import { MAX_CLIPS, type ClipSettings } from './clips-schema.js';
import { isUrl, readFeed } from './feed-address.js';
import type { FindFile } from './locate.js';
import { keyName } from './shape.js';
import type { KeyPath, ProfileSource } from './source.js';

const MAX_NAME_LENGTH = 64;
const MAX_DEPTH = 8;
const FONT_HEIGHT = 8;

const FITTING = ['fit', 'background'];
const LETTERING = [...FITTING, 'colour', 'font', 'height', 'scroll', 'over'];
/** The key that says what a clip is, and the keys that go with it. */
const KEYS_OF = {
  file: FITTING,
  text: LETTERING,
  clock: LETTERING,
  feed: FITTING,
  folder: [...FITTING, 'for', 'fade'],
  playlist: [...FITTING, 'for', 'fade'],
  clip: [] as string[],
};
type Kind = keyof typeof KEYS_OF;
const KINDS = Object.keys(KEYS_OF) as Kind[];

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

class ClipCompiler {
  constructor(
    readonly source: ProfileSource,
    readonly findFile: FindFile,
    readonly names: ReadonlySet<string>,
  ) {}

  /** `placeKeys` are those that its place allows besides. `above` gives what a playlist hands down to its items. */
  content(at: KeyPath, written: ClipSettings, placeKeys: string[], above: ClipSettings = {}): ClipContent | undefined {
    return this.source.attempt(at, () => {
      const settings = this.#spelledOut(at, written);
      const [kind, other] = KINDS.filter((each) => settings[each] !== undefined);
      if (!kind) throw new InputError(`${keyName(at)} needs one of ${KINDS.join(', ')}`);
      if (other) throw new InputError(`${keyName(at)} has both "${kind}" and "${other}". Give each a clip of its own.`);
      const allowed = [kind, ...KEYS_OF[kind], ...placeKeys];
      for (const key of Object.keys(settings).filter((each) => !allowed.includes(each)))
        this.source.report([...at, key], `"${key}" does nothing here. The keys are ${allowed.join(', ')}.`, 'key');
      return this.#ofKind(at, kind, { ...above, ...settings });
    });
  }

  /** Bare text is a clip's name if there is one, or else a feed, a folder or a file. */
  #spelledOut(at: KeyPath, settings: ClipSettings): ClipSettings {
    const { clip: text, ...rest } = settings;
    const isOwnName = at.length === 2 && at[1] === text;
    if (text === undefined || (this.names.has(text) && !isOwnName) || KINDS.some((kind) => kind in rest))
      return settings;
    if (isUrl(text)) return { ...rest, feed: text };
    if (isFolder(this.#find(text))) return { ...rest, folder: text };
    if (/[./\\]/.test(text) || at.length === 2) return { ...rest, file: text };
    const near = nearest(text, [...this.names]);
    throw new InputError(`there is no clip named "${text}".${near === undefined ? '' : ` Did you mean "${near}"?`}`);
  }

  #find(written: string): string {
    return this.findFile(dirname(this.source.file), written);
  }

  #ofKind(at: KeyPath, kind: Kind, settings: ClipSettings): ClipContent {
    const { fit, background, for: forMs, fade: fadeMs = 0 } = settings;
    const fitting: Fitting = { fit, background };
    if (kind === 'clip') return { kind, clip: settings.clip! };
    if (kind === 'file') return { kind, path: this.#find(settings.file!), ...fitting };
    if (kind === 'folder') return { kind, path: this.#find(settings.folder!), ...fitting, forMs, fadeMs };
    if (kind === 'feed') return { kind, ...readFeed(settings.feed!), ...fitting };
    if (kind === 'playlist') {
      const handed = { ...fitting, for: forMs, fade: fadeMs };
      const items = settings.playlist!.flatMap((item, index) => this.#item([...at, kind, index], item, handed) ?? []);
      return { kind, items };
    }
    const { colour = 'white', font = 'wide', height = FONT_HEIGHT, scroll } = settings;
    if (height % FONT_HEIGHT !== 0)
      this.source.report([...at, 'height'], `height must be a multiple of ${FONT_HEIGHT}, so that letters stay crisp`);
    const over = settings.over && this.content([...at, 'over'], settings.over, [], fitting);
    return { kind, text: settings[kind]!, colour, background, font, scale: height / FONT_HEIGHT, scroll, over };
  }

  #item(at: KeyPath, settings: ClipSettings, handed: ClipSettings): PlaylistItem | undefined {
    const content = this.content(at, settings, ['for', 'fade'], handed);
    const { for: forMs, fade: fadeMs = 0 } = { ...handed, ...settings };
    // A folder or a playlist that is written in place has taken `for` as the time of each of its own items.
    return content && { content, forMs: ['folder', 'playlist'].includes(content.kind) ? undefined : forMs, fadeMs };
  }
}

function nameProblem(name: string): string | undefined {
  if (name.toLowerCase() === OFF) return `a clip cannot be named "${name}", which means no clip at all`;
  if (name === '' || name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name))
    return `a clip's name must be one line of 1 to ${MAX_NAME_LENGTH} characters`;
  return undefined;
}

/** Reports clips that lead back to themselves, or through too many others. */
function checkNesting(clips: readonly Clip[], source: ProfileSource): void {
  const byName = new Map(clips.map((clip) => [clip.name, clip]));
  const depths = new Map<string, number>();
  const depthOf = (name: string, way: readonly string[]): number => {
    if (way.includes(name))
      throw new InputError(`the clip "${name}" plays itself: ${[...way.slice(way.indexOf(name)), name].join(' > ')}`);
    const clip = byName.get(name);
    if (clip && !depths.has(name) && way.length <= MAX_DEPTH) {
      const below = partsOf(clip).map((part) => (part.kind === 'clip' ? depthOf(part.clip, [...way, name]) : 0));
      depths.set(name, 1 + below.reduce((most, each) => Math.max(most, each)));
    }
    const depth = depths.get(name) ?? 0;
    if (way.length + depth > MAX_DEPTH) throw new InputError(`clips may lie at most ${MAX_DEPTH} deep in one another`);
    return depth;
  };
  clips.every(({ name }) => source.attempt(['clips', name], () => depthOf(name, [])) !== undefined);
}

export function compileClips(source: ProfileSource, findFile: FindFile, written: Record<string, ClipSettings>): Clip[] {
  const names = Object.keys(written);
  if (names.length > MAX_CLIPS) {
    source.report(['clips'], `there are ${names.length} clips; the limit is ${MAX_CLIPS}`, 'key');
    return [];
  }
  const compiler = new ClipCompiler(source, findFile, new Set(names));
  const numbered = new Map<number | undefined, string>();
  const clips = source.inOrder(['clips'], names).flatMap((name) => {
    const settings = written[name]!;
    const { number } = settings;
    const problem = nameProblem(name);
    if (problem) source.report(['clips', name], problem, 'key');
    if (number !== undefined && numbered.has(number))
      source.report(['clips', name, 'number'], `the clip "${numbered.get(number)!}" already has the number ${number}`);
    numbered.set(number, name);
    const content = compiler.content(['clips', name], settings, ['number']);
    return content ? [{ ...content, name, number }] : [];
  });
  checkNesting(clips, source);
  return clips;
}

/** The pictures that clips and `idle` name, which are small enough to keep versions of, and all their other files and folders. */
export function clipFiles(idle: Wall['idle'], clips: readonly Clip[]): { pictures: string[]; media: string[] } {
  const named = clips.flatMap(partsOf).flatMap((part) => ('path' in part ? [part.path] : []));
  const paths = [...new Set([...(idle ? [idle.file] : []), ...named])];
  const pictures = new Set(paths.filter(isPictureFile));
  return { pictures: [...pictures], media: paths.filter((path) => !pictures.has(path)) };
}
