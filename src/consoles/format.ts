import { wireNumber, type Wall } from '../model/wall.js';

export interface ExportedFile {
  /** A file name with no folder, safe on every system. */
  readonly name: string;
  readonly data: Uint8Array;
}

export interface WallExport {
  readonly files: ExportedFile[];
  /** How to load the files, in order. */
  readonly steps: string[];
  readonly warnings: string[];
}

/** One console format. Throws an InputError that says what to use where it cannot express the wall. */
export type Exporter = (wall: Wall) => WallExport;

export function textFile(name: string, text: string): ExportedFile {
  return { name, data: Buffer.from(text) };
}

/** The step that every format but QLC+'s needs, because its files hold no wire numbers. */
export function outputStep({ patch, universes }: Wall): string {
  const [first, last] = [universes[0]!, universes.at(-1)!];
  const span = (from: number, to: number): string => (from === to ? `${from}` : `${from}-${to}`);
  const wires = (['artnet', 'sacn'] as const)
    .filter((protocol) => patch[protocol] !== false)
    .map((protocol) => {
      const numbers = span(wireNumber(patch, protocol, first)!, wireNumber(patch, protocol, last)!);
      return `${protocol === 'artnet' ? 'Art-Net' : 'sACN'} ${numbers}`;
    });
  if (wires.length === 0) return 'This wall takes only DDP. For a console, turn on patch.artnet or patch.sacn.';
  return `Send universe${first === last ? '' : 's'} ${span(first, last)} to the bridge as ${wires.join(' or ')}.`;
}
