import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname, posix } from 'node:path';
import { z } from 'zod';
import { causeOf, InputError, Refusal } from '../../common/errors.js';
import { counted, printable } from '../../common/text.js';
import { kindOf } from '../../files/kind.js';
import { MEGABYTE } from '../../files/read.js';
import { decodeText } from '../../files/text.js';
import { endsAsMangled, spellingsOf } from '../../files/zip-names.js';
import { Zip, type ZipMember } from '../../files/zip.js';
import { isOrdinary, isPlayable } from '../file-names.js';
import { MAX_BACKUP_FILES, MAX_UNPACKED, MAX_UPLOAD_BYTES } from '../limits.js';
import { requireSpace } from '../scratch.js';
import type { Supply } from '../staging.js';

export const CONTENTS_FILE = 'ewd-backup.json';
export const BACKUP_VERSION = 1;

/** `absent` is what the wall named and did not have, such as an idle picture that had been deleted. */
const contentsFormat = z.object({ wall: z.string(), absent: z.array(z.string()).default([]) });

const refusal = (cause: string): Refusal => new Refusal('invalid', `That backup cannot be restored: ${cause}`);
const tooLarge = (limit: string): Refusal =>
  new Refusal('too-large', `That backup holds more than the limit of ${limit}`);

/** Faults of the zip become refusals. Those of the disk stay as they are. */
function reading<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof Refusal) ? refusal(error.message) : error;
  }
}

function openZip(path: string, label: string): Zip {
  const zip = reading(() => new Zip(label, { path }));
  if (zip.members.length > MAX_BACKUP_FILES) throw tooLarge(counted(MAX_BACKUP_FILES, 'file'));
  // These sizes can be trusted, because `Zip` refuses a member that outgrows its own.
  const total = zip.members.reduce((sum, { size }) => sum + size, 0);
  if (total > Math.max(MAX_UNPACKED.bytes, MAX_UNPACKED.ratio * statSync(path).size))
    throw tooLarge(`${MAX_UNPACKED.bytes / MEGABYTE} MB, or ${MAX_UNPACKED.ratio} times its own size`);
  for (const member of zip.members) {
    if (/^(\/|[a-z]:)|(^|\/)\.\.(\/|$)/i.test(member.name))
      throw refusal(`"${printable(member.name)}" leads out of the wall's folder.`);
    reading(() => zip.checkName(member));
  }
  return zip;
}

/** A backup in a zip file. It may have been unpacked and zipped again, also with its folder, or packed by hand. */
export class Backup implements Supply {
  /** The profile's own name. */
  readonly wallName: string;
  readonly profile: Uint8Array;
  readonly absent: readonly string[] = [];

  readonly #zip: Zip;
  readonly #members: readonly ZipMember[];
  /** By every spelling of their names, from the top of the zip and then from the wall's folder. */
  #byName: ReadonlyMap<string, ZipMember>;

  /** `label` is what errors call it. Of several walls, the one called `usualName` is taken. */
  constructor(path: string, label: string, usualName: string) {
    this.#zip = openZip(path, label);
    this.#members = this.#zip.members.filter(({ name }) => !/(^|\/)__MACOSX\//.test(name));
    const contentsFile = this.#named(CONTENTS_FILE).sort((a, b) => a.name.length - b.name.length)[0];
    let wall = contentsFile ? undefined : this.#onlyWall(usualName);
    this.#byName = this.#namesBeside((contentsFile ?? wall)!);
    if (contentsFile) {
      const contents = this.#readContents(contentsFile);
      [wall, this.absent] = [this.#find(contents.wall), contents.absent];
      if (!wall) throw refusal(`its wall, ${printable(contents.wall)}, is missing.`);
      this.#byName = this.#namesBeside(wall);
      this.wallName = posix.basename(contents.wall);
    } else this.wallName = posix.basename(wall!.name);
    if (wall!.size > MAX_UPLOAD_BYTES.profile)
      throw tooLarge(`${MAX_UPLOAD_BYTES.profile / MEGABYTE} MB for a profile`);
    this.profile = this.#unpack(wall!);
  }

  write(name: string, to: string): boolean {
    const member = this.#find(name);
    if (!member) return false;
    requireSpace(dirname(to), member.size);
    const file = openSync(to, 'wx');
    try {
      reading(() => {
        for (const piece of this.#zip.pieces(member)) writeFileSync(file, piece);
      });
    } finally {
      closeSync(file);
    }
    return true;
  }

  list(name: string): string[] | undefined {
    const start = name === '' ? '' : `${name.normalize()}/`;
    const inside = new Map<ZipMember, string>();
    for (const [path, member] of this.#byName)
      if (path.startsWith(start) && !inside.has(member)) inside.set(member, path.slice(start.length));
    return inside.size === 0 ? undefined : [...inside.values()].filter((each) => !each.includes('/'));
  }

  #find(name: string): ZipMember | undefined {
    const member = this.#byName.get(name.normalize()) ?? this.#byName.get(name.normalize().toLowerCase());
    if (member || Buffer.byteLength(name) === name.length) return member;
    const depth = name.split('/').length;
    return [...this.#byName].find(([path, each]) => path.split('/').length === depth && endsAsMangled(each, name))?.[1];
  }

  #named(wanted: string): ZipMember[] {
    return this.#members.filter(({ name }) => posix.basename(name) === wanted);
  }

  #unpack(member: ZipMember): Buffer {
    return reading(() => this.#zip.unpack(member, MAX_UPLOAD_BYTES.profile));
  }

  /** What is in the same folder as `member`, or deeper. A likelier spelling of one name goes before another's. */
  #namesBeside(member: ZipMember): Map<string, ZipMember> {
    const folder = posix.normalize(member.name).replace(/[^/]*$/, '');
    const depth = folder.split('/').length - 1;
    const spelt = this.#members
      .filter(({ name }) => posix.normalize(name).startsWith(folder))
      .flatMap((each) =>
        spellingsOf(each).map((spelling, rank) => {
          return { rank, each, name: posix.normalize(spelling).split('/').slice(depth).join('/') };
        }),
      );
    const names = new Map<string, ZipMember>();
    for (const { name, each } of spelt.sort((a, b) => a.rank - b.rank))
      if (name !== '' && !names.has(name)) names.set(name, each);
    return names;
  }

  #onlyWall(usualName: string): ZipMember {
    const mayBeWall = ({ name, size }: ZipMember): boolean =>
      isOrdinary(posix.normalize(name)) &&
      !isPlayable(name) &&
      !/(\/|\.bak|~)$/.test(name) &&
      size <= MAX_UPLOAD_BYTES.profile;
    const usual = this.#named(usualName);
    const walls =
      usual.length > 0
        ? usual
        : this.#members.filter((each) => mayBeWall(each) && kindOf(this.#unpack(each)).name === 'a wall profile');
    if (walls.length !== 1) throw refusal(`it holds ${counted(walls.length, 'wall profile')}, and must hold one.`);
    return walls[0]!;
  }

  #readContents(member: ZipMember): z.infer<typeof contentsFormat> {
    const text = decodeText(this.#unpack(member));
    let contents: { version?: unknown } | null;
    try {
      contents = JSON.parse(text) as typeof contents;
    } catch (error) {
      throw refusal(`${CONTENTS_FILE} is damaged (${causeOf(error)}).`);
    }
    if (contents?.version !== BACKUP_VERSION)
      throw refusal(`this release reads backups of version ${BACKUP_VERSION}. Update ewd-bridge.`);
    const { data } = contentsFormat.safeParse(contents);
    if (!data) throw refusal(`${CONTENTS_FILE} is damaged.`);
    return data;
  }
}
