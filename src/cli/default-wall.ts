import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { DEFAULT_WALL } from '../profile/locate.js';

const OWN_WALLS = ['wall.yaml', 'wall.yml', 'wall.json'];

/** What to say when a command was given no wall, and so takes the bundled one, though the user's own is at hand. */
export function unusedWallNote(command: Command): string | undefined {
  const own = command.args.length === 0 ? OWN_WALLS.find((name) => existsSync(name)) : undefined;
  return (
    own &&
    `${own} is here, but no wall was named, so this is the bundled ${DEFAULT_WALL}. To use yours: ewd-bridge ${command.name()} ${own}`
  );
}
