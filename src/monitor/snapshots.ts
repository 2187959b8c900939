import { VERSION } from '../common/package.js';
import type { Picture } from '../common/picture.js';
import { topLevel } from '../model/panel.js';
import type { Wall } from '../model/wall.js';
import { PATTERN_NAMES } from '../pipeline/wall/patterns.js';
import type { MonitorHost } from './host.js';
import type { WallSummary } from './messages.js';
import { renderMetrics } from './metrics.js';
import { Pacer, shared } from './pacer.js';
import { encodePngAside } from './pictures.js';

function summarise(wall: Wall, downloads: readonly string[]): WallSummary {
  const { name, width, height, panel, patch } = wall;
  return {
    name,
    version: VERSION,
    width,
    height,
    panel: panel.name,
    scheme: panel.scheme,
    layers: panel.layers.map(({ colour }) => colour),
    topLevel: topLevel(panel.scheme),
    mode: patch.mode,
    layout: patch.layout,
    modules: wall.modules.map(({ address, x, y, width, height, rotate, flip, universe, channel }) => {
      return { address, x, y, width, height, rotate, flip, universe, channel };
    }),
    patterns: PATTERN_NAMES,
    downloads,
  };
}

/** The costly views of the bridge. Each is made only when asked for, once for all who ask, and paced. */
export class Snapshots {
  /** JSON. */
  readonly status: () => Promise<Buffer>;
  readonly metrics: () => Promise<Buffer>;
  readonly png: () => Promise<Buffer>;
  private readonly pictures = new Pacer();
  private readonly summaries = new WeakMap<Wall, Buffer>();

  constructor(
    private readonly host: MonitorHost,
    private readonly downloads: readonly string[],
  ) {
    const figures = new Pacer();
    this.status = shared(() => Buffer.from(JSON.stringify(host.status())), figures);
    this.metrics = shared(() => Buffer.from(renderMetrics(host.status(), host.wall)), figures);
    this.png = shared(() => encodePngAside(host.picture()), this.pictures);
  }

  /** Draws the wall when its turn comes. What `use` does with it counts as part of the work. */
  withPicture(use: (picture: Picture) => void): Promise<void> {
    return this.pictures.run(() => use(this.host.picture()));
  }

  /** JSON: the same object until the wall is reloaded. */
  wall(): Buffer {
    const { wall } = this.host;
    const summary = this.summaries.get(wall) ?? Buffer.from(JSON.stringify(summarise(wall, this.downloads)));
    this.summaries.set(wall, summary);
    return summary;
  }
}
