import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { crc32, inflateRawSync } from 'node:zlib';
import type * as fflate from 'fflate';
import { causeOf, InputError, Refusal } from '../common/errors.js';
import { counted, printable } from '../common/text.js';
import { MEGABYTE } from './read.js';

// fflate needs the whole zip in memory, and does not stop where a member outgrows its stated size. A scene may hold
// hundreds of megabytes of meshes, so this reads the index, and then only the members that are asked for.

const MAX_MEMBERS = 100_000;
const MAX_INDEX_BYTES = 16 * MEGABYTE;
const END = { mark: 'PK\x05\x06', bytes: 22, longestComment: 0xffff };
const ZIP64_LOCATOR = { mark: 0x07064b50, bytes: 20 };
const INDEX_ENTRY = { mark: 0x02014b50, bytes: 46 };
const MEMBER_HEADER_BYTES = 30;
const IN_ZIP64 = 0xffffffff;
const [ZIP64_FIELD, UNICODE_NAME_FIELD] = [1, 0x7075];
/** A larger member is read in pieces. Deflate unpacks to at most about a thousand times its size. */
const PIECE_BYTES = { whole: 4 * MEGABYTE, stored: MEGABYTE, deflated: 32 * 1024 };
const [STORED, DEFLATED] = [0, 8];

export interface ZipMember {
  /** With forward slashes. */
  readonly name: string;
  /** In whatever encoding the zip has it. */
  readonly storedName: Buffer;
  readonly size: number;
  readonly packedSize: number;
  readonly at: number;
  readonly method: number;
  readonly checksum: number;
  readonly isEncrypted: boolean;
}

interface RandomAccess {
  readonly size: number;
  read(at: number, length: number): Buffer;
}

function fileAccess(path: string): RandomAccess {
  const withFile = <Result>(use: (file: number) => Result): Result => {
    let file: number | undefined;
    try {
      return use((file = openSync(path, 'r')));
    } catch (error) {
      throw new InputError(`${path}: cannot read it: ${causeOf(error)}`);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  };
  return {
    size: withFile((file) => fstatSync(file).size),
    read(at, length) {
      const bytes = Buffer.alloc(length);
      withFile((file) => readSync(file, bytes, 0, length, at));
      return bytes;
    },
  };
}

function extraField(extras: Buffer, id: number): Buffer | undefined {
  for (let at = 0; at + 4 <= extras.length; at += 4 + extras.readUInt16LE(at + 2))
    if (extras.readUInt16LE(at) === id) return extras.subarray(at + 4, at + 4 + extras.readUInt16LE(at + 2));
  return undefined;
}

/** The 64-bit sizes and offset in an index entry's Zip64 extra field. */
function zip64Numbers(extras: Buffer): number[] {
  const body = extraField(extras, ZIP64_FIELD) ?? Buffer.alloc(0);
  return Array.from({ length: body.length >> 3 }, (_, index) => Number(body.readBigUInt64LE(index * 8)));
}

/** Some programs add the name in UTF-8, with the checksum of the one that it stands for. */
function nameOf(stored: Buffer, extras: Buffer): string {
  const field = extraField(extras, UNICODE_NAME_FIELD);
  const isCurrent = field !== undefined && field.length > 5 && field.readUInt32LE(1) === crc32(stored);
  return (isCurrent ? field.subarray(5) : stored).toString().replaceAll('\\', '/');
}

/** A zip archive: the file `name`, or bytes or another file that errors call by that name. */
export class Zip {
  readonly members: readonly ZipMember[];
  readonly #content: RandomAccess;

  constructor(
    readonly name: string,
    source: Buffer | { readonly path: string } = { path: name },
  ) {
    this.#content =
      'path' in source
        ? fileAccess(source.path)
        : { size: source.length, read: (at, length) => source.subarray(at, at + length) };
    this.members = this.#readIndex();
  }

  unpack(member: ZipMember, limit: number): Buffer {
    if (Math.max(member.size, member.packedSize) > limit)
      throw this.#refusal(member, `is larger than the limit of ${limit / MEGABYTE} MB`);
    return Buffer.concat([...this.pieces(member, limit)]);
  }

  /** A member of any size. Its pieces are known to be good only once the last has been given. */
  *pieces(member: ZipMember, wholeBytes = PIECE_BYTES.whole): Generator<Buffer, void> {
    if (member.isEncrypted) throw this.#refusal(member, 'is encrypted. Save it without a password.');
    if (member.method !== STORED && member.method !== DEFLATED)
      throw this.#refusal(
        member,
        'is packed in a way that cannot be read. Unpack the file, and zip it again with Deflate.',
      );
    let [size, checksum] = [0, 0];
    for (const piece of this.#unchecked(member, wholeBytes)) {
      if ((size += piece.length) > member.size) break;
      if (piece.length > 0) checksum = crc32(piece, checksum);
      yield piece;
    }
    if (size !== member.size || checksum !== member.checksum) throw this.#refusal(member);
  }

  /** No checksum covers a name, but a zip holds each one twice. */
  checkName(member: ZipMember): void {
    const length = this.#header(member).readUInt16LE(26);
    if (!this.#take(member.at + MEMBER_HEADER_BYTES, length, member).equals(member.storedName))
      throw this.#refusal(member);
  }

  *#unchecked(member: ZipMember, wholeBytes: number): Generator<Buffer, void> {
    const { size, packedSize, method } = member;
    const header = this.#header(member);
    const start = member.at + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
    const isWhole = Math.max(size, packedSize) <= wholeBytes;
    const step = isWhole ? packedSize : method === STORED ? PIECE_BYTES.stored : PIECE_BYTES.deflated;
    const unpacked: Buffer[] = [];
    const inflater =
      isWhole || method === STORED
        ? undefined
        : new (createRequire(import.meta.url)('fflate') as typeof fflate).Inflate((data) =>
            unpacked.push(Buffer.from(data)),
          );
    for (let at = 0; at < packedSize; at += step) {
      const packed = this.#take(start + at, Math.min(step, packedSize - at), member);
      try {
        if (inflater) inflater.push(packed, at + step >= packedSize);
        else unpacked.push(method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 }));
      } catch {
        // It is not Deflate, or it outgrows the size that it states.
        throw this.#refusal(member);
      }
      yield* unpacked.splice(0);
    }
  }

  #header(member: ZipMember): Buffer {
    return this.#take(member.at, MEMBER_HEADER_BYTES, member);
  }

  #refusal({ name }: ZipMember, problem = 'is damaged. Copy or export the file again.'): InputError {
    return new InputError(`${this.name}: ${printable(name.slice(0, 200))} ${problem}`);
  }

  #damage(): InputError {
    return new InputError(`${this.name}: the zip archive is cut off or damaged. Copy or export it again.`);
  }

  #take(at: number, length: number, member?: ZipMember): Buffer {
    if (at < 0 || at + length > this.#content.size) throw member ? this.#refusal(member) : this.#damage();
    return this.#content.read(at, length);
  }

  #findIndex(): { at: number; length: number } {
    const tailAt = Math.max(0, this.#content.size - END.bytes - END.longestComment - ZIP64_LOCATOR.bytes);
    const tail = this.#take(tailAt, this.#content.size - tailAt);
    const end = tail.lastIndexOf(END.mark, -END.bytes, 'latin1');
    if (end < 0 && this.#content.read(0, 2).toString('latin1') !== 'PK')
      throw new InputError(`${this.name}: it is not a zip file.`);
    if (end < 0) throw this.#damage();
    const locator = end - ZIP64_LOCATOR.bytes;
    if (locator < 0 || tail.readUInt32LE(locator) !== ZIP64_LOCATOR.mark)
      return { at: tail.readUInt32LE(end + 16), length: tail.readUInt32LE(end + 12) };
    const record = this.#take(Number(tail.readBigUInt64LE(locator + 8)), 56);
    return { at: Number(record.readBigUInt64LE(48)), length: Number(record.readBigUInt64LE(40)) };
  }

  #readIndex(): ZipMember[] {
    const tooMany = new Refusal(
      'too-large',
      `${this.name}: it holds more than the limit of ${counted(MAX_MEMBERS, 'file')}`,
    );
    const place = this.#findIndex();
    if (place.length > MAX_INDEX_BYTES) throw place.length > this.#content.size ? this.#damage() : tooMany;
    const members: ZipMember[] = [];
    for (let rest = this.#take(place.at, place.length); rest.length > 0;) {
      if (rest.length < INDEX_ENTRY.bytes || rest.readUInt32LE() !== INDEX_ENTRY.mark) throw this.#damage();
      const nameEnd = INDEX_ENTRY.bytes + rest.readUInt16LE(28);
      const extrasEnd = nameEnd + rest.readUInt16LE(30);
      const wide = zip64Numbers(rest.subarray(nameEnd, extrasEnd));
      const [size, packedSize, at] = [24, 20, 42]
        .map((field) => rest.readUInt32LE(field))
        .map((value) => (value === IN_ZIP64 ? (wide.shift() ?? value) : value)) as [number, number, number];
      const storedName = rest.subarray(INDEX_ENTRY.bytes, nameEnd);
      const name = nameOf(storedName, rest.subarray(nameEnd, extrasEnd));
      const [flags, method, checksum] = [rest.readUInt16LE(8), rest.readUInt16LE(10), rest.readUInt32LE(16)];
      if (
        members.push({ name, storedName, size, packedSize, at, method, checksum, isEncrypted: (flags & 1) === 1 }) >
        MAX_MEMBERS
      )
        throw tooMany;
      rest = rest.subarray(extrasEnd + rest.readUInt16LE(32));
    }
    return members;
  }
}
