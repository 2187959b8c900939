/** A datagram that cannot be used, and why. */
export interface Refused {
  readonly type: 'refused';
  readonly cause: 'foreign' | 'truncated' | 'malformed' | 'unsupported' | 'empty';
}

const refused = (cause: Refused['cause']): Refused => ({ type: 'refused', cause });

/** Not this protocol at all. */
export const FOREIGN = refused('foreign');
export const TRUNCATED = refused('truncated');
export const MALFORMED = refused('malformed');
/** Valid, but of a kind that the bridge has no use for. */
export const UNSUPPORTED = refused('unsupported');
export const EMPTY = refused('empty');

// Buffer's own methods check their arguments at a cost that shows at 45,000 packets a second.
export const read16 = (bytes: Uint8Array, at: number): number => (bytes[at]! << 8) | bytes[at + 1]!;
export const read32 = (bytes: Uint8Array, at: number): number => read16(bytes, at) * 65_536 + read16(bytes, at + 2);
export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** The one object that a decoder fills for every packet of levels, so that a show makes no garbage. */
export type Reused<Message> = { -readonly [Key in keyof Message]: Message[Key] };

/** A buffer that receives one datagram after another. It caches the view of their levels, which seldom moves. */
export class ReusedPacket extends Uint8Array<ArrayBuffer> {
  readonly words = new DataView(this.buffer, this.byteOffset, this.length);
  #viewAt = -1;
  #view = NO_BYTES;

  view(at: number, length: number): Uint8Array {
    if (at !== this.#viewAt || length !== this.#view.length) {
      this.#viewAt = at;
      this.#view = new Uint8Array(this.buffer, this.byteOffset + at, length);
    }
    return this.#view;
  }
}

export const view = (bytes: Uint8Array, at: number, length: number): Uint8Array =>
  bytes instanceof ReusedPacket ? bytes.view(at, length) : new Uint8Array(bytes.buffer, bytes.byteOffset + at, length);

/** For reading several bytes in one step. */
export const wordsOf = (bytes: Uint8Array): DataView =>
  bytes instanceof ReusedPacket ? bytes.words : new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function holdsAt(bytes: Uint8Array, at: number, expected: Uint8Array): boolean {
  for (let index = 0; index < expected.length; index++) if (bytes[at + index] !== expected[index]) return false;
  return true;
}

const utf8 = new TextDecoder();

/** A zero-ended UTF-8 field. */
export function readText(bytes: Uint8Array, at: number, size: number): string {
  const field = bytes.subarray(at, at + size);
  const end = field.indexOf(0);
  return utf8.decode(end < 0 ? field : field.subarray(0, end));
}

/** Text for fields that consoles read as ASCII: accents are dropped, and anything else becomes `?`. */
export function asciiText(text: string, most: number): Buffer {
  const plain = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/gu, '?');
  return Buffer.from(plain.slice(0, most), 'latin1');
}
