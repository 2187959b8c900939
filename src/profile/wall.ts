import { basename, extname } from 'node:path';
import { LOSS_MS } from '../model/senders.js';
import type { Wall } from '../model/wall.js';
import { withPlacesEmptied } from '../wall/empty-places.js';
import { wallSize } from '../wall/geometry.js';
import { DEFAULT_WALL, locateProfile, pathFrom, type FindFile } from './locate.js';
import { PanelFiles } from './panel-file.js';
import { checkShape } from './shape.js';
import { ProfileError, ProfileSource, type Problem } from './source.js';
import { clipFiles, compileClips } from './wall-clips.js';
import { compileIdle } from './wall-idle.js';
import { placeModules, WallPanels } from './wall-modules.js';
import { readOutputs } from './wall-outputs.js';
import { patchWall } from './wall-patch.js';
import { wallSchema, type WallSettings } from './wall-schema.js';
import { compileRemote } from './wall-remote.js';
import { compileSchedule } from './wall-schedule.js';

const DEFAULT_HOLD_MS = 10_000;
const DEFAULT_PRIORITY_WAIT_MS = 100;

export interface ReadOptions {
  /** Is read in place of the file's own text. */
  readonly text?: string;
  readonly findFile?: FindFile;
  /** True leaves the idle picture unread, so that a bad one is no mistake. */
  readonly isIdleOptional?: boolean;
}

/** One reading of a wall profile. */
interface Reading extends Required<Omit<ReadOptions, 'text'>> {
  readonly source: ProfileSource;
  readonly problems: Problem[];
}

function compileWall(reading: Reading, settings: WallSettings): Wall | undefined {
  const { source, problems, findFile } = reading;
  const panels = new WallPanels(source, settings, new PanelFiles(problems, findFile));
  const panel = panels.get(settings.panel, ['panel']);
  const modules = panel && placeModules(settings, panel, panels, source);
  const patched = modules && patchWall({ source, problems, findFile, settings, panel, modules });
  if (!patched) return undefined;
  const { sampling = 0, priorityWait, timeout, ...input } = settings.input;
  const size = wallSize(modules, panel);
  const idle = settings.idle && compileIdle(source, findFile, settings.idle, size, reading.isIdleOptional);
  const clips = compileClips(source, findFile, settings.clips ?? {});
  const name = settings.name ?? basename(source.file, extname(source.file));
  const { pictures, media } = clipFiles(idle, clips);
  const whole: Wall = {
    ...patched,
    ...size,
    name,
    files: [source.file, ...panels.files, ...patched.files, ...pictures],
    media,
    idle,
    clips,
    panel,
    input: {
      ...input,
      timeoutsMs:
        typeof timeout === 'number' ? { artnet: timeout, sacn: timeout, ddp: timeout } : { ...LOSS_MS, ...timeout },
      samplingMs: sampling,
      priorityWaitMs: priorityWait ?? DEFAULT_PRIORITY_WAIT_MS,
      alwaysWaitsForPriorities: priorityWait !== undefined,
    },
    fps: settings.fps,
    holdMs: settings.hold === 'forever' ? 0 : (settings.hold ?? DEFAULT_HOLD_MS),
    onExit: settings.onExit,
    remember: settings.remember,
    temperature: settings.temperature,
    timezone: settings.timezone,
    location: settings.location,
    schedule: compileSchedule(source, settings, clips),
    remote: compileRemote(source, settings, name),
    outputs: [],
  };
  return withPlacesEmptied(whole, new Set(modules.filter(({ empty }) => empty).map(({ address }) => address)));
}

/** Adds the mistakes that can still be found in a wall whose shape is wrong. */
function checkValidParts({ source, problems, findFile }: Reading): void {
  const data = source.data as Record<string, unknown>;
  const unpatched = wallSchema.safeParse({ ...data, patch: undefined }).data;
  const panels = new WallPanels(source, unpatched ?? {}, new PanelFiles(problems, findFile));
  const panel = typeof data.panel === 'string' && data.panel !== '' ? panels.get(data.panel, ['panel']) : undefined;
  if (panel && unpatched) placeModules(unpatched, panel, panels, source);
  readOutputs(source, wallSchema.shape.outputs.safeParse(data.outputs).data ?? [], undefined);
}

/** Throws a ProfileError that lists every mistake. */
export function readWall(file: string, { text, findFile = pathFrom, isIdleOptional = false }: ReadOptions): Wall {
  const problems: Problem[] = [];
  const source = new ProfileSource(file, problems, text);
  const reading = { source, problems, findFile, isIdleOptional };
  if (source.data === undefined) throw new ProfileError(problems);
  if (['extends', 'scheme'].some((key) => source.has([key])) && !source.has(['panel'])) {
    source.report(
      [],
      'this looks like a panel profile, not a wall. Name it in a wall\'s "panel" key; "ewd-bridge init --panel" writes one.',
    );
    throw new ProfileError(problems);
  }
  const settings = checkShape(wallSchema, source.data, source.report.bind(source), [
    'panel',
    'grid',
    'modules',
    'patch',
  ]);
  if (!settings) {
    checkValidParts(reading);
    throw new ProfileError(problems);
  }
  const wall = compileWall(reading, settings);
  const outputs = readOutputs(source, settings.outputs, wall);
  if (!wall || problems.length > 0) throw new ProfileError(problems);
  return { ...wall, outputs };
}

/** Reads a wall by path or bundled name. Throws a ProfileError that lists every mistake. */
export function loadWall(nameOrPath: string = DEFAULT_WALL): Wall {
  return readWall(locateProfile('wall', nameOrPath), {});
}

/** Reads a wall for a show, which goes on without its idle picture. */
export function loadWallToRun(nameOrPath: string): Wall {
  return readWall(locateProfile('wall', nameOrPath), { isIdleOptional: true });
}

/** Reads a wall from YAML or JSON text, as if it were saved at `file`. */
export function parseWall(text: string, file = 'wall.yaml'): Wall {
  return readWall(file, { text });
}
