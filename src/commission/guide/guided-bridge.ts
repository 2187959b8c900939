import type { Status } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import type { CommandClient } from '../../runtime/command.js';
import type { BRIDGE_COMMANDS } from '../../runtime/commands.js';
import type { STORE_COMMANDS } from '../../store/commands.js';

/** What the guide needs of the running bridge. */
export interface GuidedBridge {
  readonly commands: CommandClient<typeof BRIDGE_COMMANDS & typeof STORE_COMMANDS>;
  status(): Promise<Status>;
  profile(): Promise<Wall>;
  readonly report: (error: unknown) => Promise<void>;
}
