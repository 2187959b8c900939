import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { crc32, inflateRawSync } from 'node:zlib';
import { causeOf, InputError, Refusal } from '../common/errors.js';
import { counted } from '../common/text.js';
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
const [STORED, DEFLATED] = [0, 8];

export interface ZipMember {
  /** With forward slashes. */
  readonly name: string;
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

/** The 64-bit sizes and offset in an index entry's Zip64 extra field. */
function zip64Numbers(extras: Buffer): number[] {
  for (let at = 0; at + 4 <= extras.length; at += 4 + extras.readUInt16LE(at + 2)) {
    if (extras.readUInt16LE(at) !== 1) continue;
    const body = extras.subarray(at + 4, at + 4 + extras.readUInt16LE(at + 2));
    return Array.from({ length: body.length >> 3 }, (_, index) => Number(body.readBigUInt64LE(index * 8)));
  }
  return [];
}

/** A zip archive: the file `name`, or `bytes` that errors call by that name. */
export class Zip {
  readonly members: readonly ZipMember[];
  readonly #content: RandomAccess;

  constructor(
    readonly name: string,
    bytes?: Buffer,
  ) {
    this.#content = bytes
      ? { size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) }
      : fileAccess(name);
    this.members = this.#readIndex();
  }

  unpack(member: ZipMember, limit: number): Buffer {
    const refusal = (problem: string): Error => new InputError(`${this.name}: ${member.name.slice(0, 200)} ${problem}`);
    if (Math.max(member.size, member.packedSize) > limit)
      throw refusal(`is larger than the limit of ${limit / MEGABYTE} MB`);
    if (member.isEncrypted) throw refusal('is encrypted. Save it without a password.');
    if (member.method !== STORED && member.method !== DEFLATED)
      throw refusal('is packed in a way that cannot be read. Unpack the file, and zip it again with Deflate.');
    const header = this.#take(member.at, MEMBER_HEADER_BYTES);
    const start = member.at + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
    const packed = this.#take(start, member.packedSize);
    try {
      const bytes = member.method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: member.size + 1 });
      if (crc32(bytes) === member.checksum) return bytes;
    } catch {
      // It is not Deflate, or it outgrows the size that it states.
    }
    throw refusal('is damaged. Copy or export the file again.');
  }

  #damage(): InputError {
    return new InputError(`${this.name}: the zip archive is cut off or damaged. Copy or export it again.`);
  }

  #take(at: number, length: number): Buffer {
    if (at < 0 || at + length > this.#content.size) throw this.#damage();
    return this.#content.read(at, length);
  }

  #findIndex(): { at: number; length: number } {
    const tailAt = Math.max(0, this.#content.size - END.bytes - END.longestComment - ZIP64_LOCATOR.bytes);
    const tail = this.#take(tailAt, this.#content.size - tailAt);
    const end = tail.lastIndexOf(END.mark, -END.bytes, 'latin1');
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
      const name = rest.toString('utf8', INDEX_ENTRY.bytes, nameEnd).replaceAll('\\', '/');
      const [flags, method, checksum] = [rest.readUInt16LE(8), rest.readUInt16LE(10), rest.readUInt32LE(16)];
      if (members.push({ name, size, packedSize, at, method, checksum, isEncrypted: (flags & 1) === 1 }) > MAX_MEMBERS)
        throw tooMany;
      rest = rest.subarray(extrasEnd + rest.readUInt16LE(32));
    }
    return members;
  }
}
