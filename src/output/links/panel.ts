import type { PanelStatus } from '../../model/panel-status.js';
import type { Panel } from '../../model/panel.js';
import type { PanelDestination } from '../../model/target.js';
import { AttachedPanel } from '../../panels/attached-panel.js';
import { panelPicture } from '../../panels/picture.js';
import { HEADER_BYTES, Kind, readHeader } from '../../stream/record.js';
import type { Batch } from '../../stream/writer.js';
import { panelOfOutput } from '../targets/panels.js';
import type { Link, LinkContext, LinkEvents } from './link.js';

/** A panel on this computer. Its driver keeps the newest picture and gets over its own faults, so the link lasts. */
export class PanelLink implements Link {
  readonly isReady = true;
  readonly #context: LinkContext;
  readonly #attached: AttachedPanel;

  constructor(target: PanelDestination, events: LinkEvents, context: LinkContext) {
    this.#context = context;
    let isUp = false;
    this.#attached = new AttachedPanel(context.busThreads, target, this.#panel.restMs, (fault) => {
      if (isUp || fault !== null) events.faultChanged?.(fault);
      else events.up();
      isUp ||= fault === null;
    });
  }

  get panelStatus(): PanelStatus | undefined {
    return this.#attached.status;
  }

  send({ bytes, ends }: Batch): void {
    for (const start of [0, ...ends.slice(0, -1)]) {
      const { kind, length } = readHeader(bytes, start)!;
      const from = start + HEADER_BYTES;
      if (kind === Kind.levels) this.#attached.show(panelPicture(this.#panel, bytes.subarray(from, from + length)));
    }
  }

  /** It takes as long as an update that has begun, because a panel that is left awake is harmed. */
  close(): Promise<void> {
    return this.#attached.close();
  }

  get #panel(): Panel {
    return panelOfOutput(this.#context.wall, this.#context.settings);
  }
}
