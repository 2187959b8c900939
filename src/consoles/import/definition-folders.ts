import { homedir } from 'node:os';
import { join } from 'node:path';
import { namesIn } from '../../files/disk.js';

/** Where QLC+ keeps the user's definitions, and then its own. */
export function qlcplusFolders(): { user: string[]; system: string[] } {
  if (process.platform === 'win32') {
    const roots = [`${process.env.SystemDrive ?? 'C:'}\\`, process.env.ProgramFiles ?? 'C:\\Program Files'];
    return {
      user: [join(homedir(), 'QLC+', 'Fixtures')],
      system: roots.flatMap((root) => ['QLC+', 'QLC+5'].map((name) => join(root, name, 'Fixtures'))),
    };
  }
  if (process.platform === 'darwin') {
    return {
      user: [join(homedir(), 'Library/Application Support/QLC+/Fixtures')],
      system: ['/Applications/QLC+.app/Contents/Resources/Fixtures'],
    };
  }
  const shares = (process.env.XDG_DATA_DIRS ?? '').split(':').filter(Boolean);
  return {
    // QLC+'s manual spells it with a capital.
    user: ['fixtures', 'Fixtures'].map((name) => join(homedir(), '.qlcplus', name)),
    system: (shares.length > 0 ? shares : ['/usr/local/share', '/usr/share']).map((share) =>
      join(share, 'qlcplus/fixtures'),
    ),
  };
}

export const definitionsIn = (folder: string): string[] =>
  namesIn(folder)
    .filter((name) => /^[^.].*\.qxf$/i.test(name))
    .map((name) => join(folder, name));

const letters = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** One maker's definitions, of the many hundreds that QLC+ comes with. Newer versions have a folder for each maker. */
export function makersDefinitions(folder: string, manufacturer: string): string[] {
  const maker = letters(manufacturer);
  return namesIn(folder).flatMap((name) => {
    if (letters(name) === maker) return definitionsIn(join(folder, name));
    return /\.qxf$/i.test(name) && letters(name).startsWith(maker) ? [join(folder, name)] : [];
  });
}
