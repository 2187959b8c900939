import { getOrAdd } from '../../../common/maps.js';
import { InputError } from '../../../common/errors.js';
import { counted } from '../../../common/text.js';
import { MEGABYTE } from '../../../files/read.js';
import { Zip } from '../../../files/zip.js';
import { readXml, type XmlElement } from '../read-xml.js';
import { describeMode, type Description } from './gdtf.js';
import { kindOf, type SceneFixture } from './scene.js';

const MAX_GDTF_BYTES = 64 * MEGABYTE;
const MAX_DESCRIPTION_BYTES = 8 * MEGABYTE;
/** Of all the types that one wall uses, with their descriptions. */
const MAX_TOTAL_BYTES = 96 * MEGABYTE;
const MAX_KINDS = 600;

/** The bytes of the file with this name, if the scene comes with one. */
export type FileFinder = (name: string, limit: number) => Buffer | undefined;

const baseName = (name: string): string =>
  name
    .slice(name.lastIndexOf('/') + 1)
    .normalize('NFC')
    .toLowerCase();

/** Windows zips names in a code page that it does not state, so only their ASCII can be relied on. */
const asciiPattern = (name: string): string => baseName(name).replace(/[^ -~]+/g, '?');

/** Finds by name alone, since a zip that was packed again by hand has a folder around its files. */
export function filesOf(zip: Zip): FileFinder {
  const deepestFirst = zip.members.toSorted((a, b) => b.name.length - a.name.length);
  const keyOf = (name: string): string => (name.includes('\ufffd') ? asciiPattern(name) : baseName(name));
  const members = new Map(deepestFirst.map((member) => [keyOf(member.name), member]));
  return (name, limit) => {
    const member = members.get(baseName(name)) ?? members.get(asciiPattern(name));
    return member && zip.unpack(member, limit);
  };
}

/** What each fixture's GDTF says of it. A GDTF that is missing or cannot be read says nothing, with a warning. */
export function describer(find: FileFinder, warnings: Set<string>): (fixture: SceneFixture) => Description | undefined {
  const known = new Map<string, Description | undefined>();
  let total = 0;
  const descriptionOf = (name: string): XmlElement | undefined => {
    const gdtf = find(name, MAX_GDTF_BYTES);
    if (!gdtf) return undefined;
    total += gdtf.length;
    const description = filesOf(new Zip(name, gdtf))('description.xml', MAX_DESCRIPTION_BYTES);
    total += description?.length ?? 0;
    return description && readXml(`${name}/description.xml`, description);
  };
  const read = ({ element, type, modeName, isOwn }: SceneFixture): Description | undefined => {
    if (known.size >= MAX_KINDS || total > MAX_TOTAL_BYTES)
      throw element.error(
        `the wall's fixtures have more than the limit of ${counted(MAX_KINDS, 'type')}, or ${MAX_TOTAL_BYTES / MEGABYTE} MB of them. Choose fewer with --group.`,
      );
    try {
      const root = descriptionOf(`${type}.gdtf`);
      return root && describeMode(root, modeName, isOwn);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warnings.add(`A fixture type could not be read, and was passed over. ${error.message}`);
      return undefined;
    }
  };
  return (fixture) => getOrAdd(known, kindOf(fixture), () => read(fixture));
}
