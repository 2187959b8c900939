import { levelsPerModule } from '../../model/panel.js';
import type { WallState } from '../../model/wall-state.js';
import { addModules, type OutputModule } from '../../stream/module-records.js';
import type { RecordWriter } from '../../stream/writer.js';

/** The `epd-factory` modules of one output. Each is sent every new picture, and whatever drives it keeps its rest. */
export class FactoryEpaperFeed {
  readonly #members: readonly OutputModule[];
  readonly #writer: RecordWriter;
  /** By position in `members`; 0 while the module must be sent again. */
  readonly #sent: Uint32Array;
  #levels: Uint8Array | undefined;

  constructor(members: readonly OutputModule[], writer: RecordWriter) {
    // The glass keeps its picture for ever.
    this.#members = members.map((member) => ({ ...member, form: { ...member.form, holdMs: 0 } }));
    this.#writer = writer;
    this.#sent = new Uint32Array(members.length);
  }

  restart(): void {
    this.#sent.fill(0);
  }

  owes(revisions: Uint32Array): boolean {
    return this.#members.some(({ index }, at) => revisions[index] !== this.#sent[at]);
  }

  /** Adds the modules that have changed. Gives the count of pictures skipped. */
  add({ levels, revisions, tick }: WallState): number {
    // Revisions start again with new levels, as when a console moves a module.
    if (levels !== this.#levels) this.restart();
    this.#levels = levels;
    let missed = 0;
    for (const [at, member] of this.#members.entries()) {
      const [revision, sent] = [revisions[member.index]!, this.#sent[at]!];
      this.#sent[at] = revision;
      if (revision === 0 || revision === sent) continue;
      if (sent !== 0) missed = Math.max(missed, revision - sent - 1);
      const size = levelsPerModule(member.panel);
      addModules(this.#writer, member, levels.subarray(member.index * size, (member.index + 1) * size), tick);
    }
    return missed;
  }
}
