import { Refusal } from '../common/errors.js';
import type { Status } from '../model/status.js';
import { Bridge } from '../runtime/bridge.js';
import { bindCommands, commandsFor, type BoundCommands, type CommandClient } from '../runtime/command.js';
import { BRIDGE_COMMANDS } from '../runtime/commands.js';
import { STORE_COMMANDS } from '../store/commands.js';
import type { ProfileStore } from '../store/profile-store.js';
import type { MonitorHost } from './host.js';

export type Commands = CommandClient<typeof BRIDGE_COMMANDS & typeof STORE_COMMANDS>;

/** What every adapter works through: HTTP, the live feed and the terminal. */
export interface Controller {
  readonly commands: BoundCommands;
  status(): Status;
}

function notFound(message: string): never {
  throw new Refusal('not-found', message);
}

/** A program's own host has only the commands that `MonitorHost` names, and no blackout, so that is held here. */
function adaptHost(host: MonitorHost): Controller {
  const command = commandsFor<{ bridge: MonitorHost }>();
  const { tracePixel, channelValues, setPattern, clearPattern, setMaster, resetCounters } = BRIDGE_COMMANDS;
  let levelUnderBlackout: number | undefined;
  const table = {
    tracePixel,
    channelValues,
    setPattern: command({
      ...setPattern,
      run(_, pattern) {
        const { name, module, ...options } = pattern;
        host.setPattern(name, Object.keys(options).length > 0 ? { module, ...options } : (module ?? undefined));
        return { pattern };
      },
    }),
    heardLevels: command({ ...BRIDGE_COMMANDS.heardLevels, run: () => [] }),
    look: command({ ...BRIDGE_COMMANDS.look, run: () => notFound('This program has no clips') }),
    clearPattern: command({ ...clearPattern, run: () => (host.clearPattern(), { pattern: null }) }),
    resetCounters: command({ ...resetCounters, run: () => (host.resetCounters(), {}) }),
    setMaster: command({
      ...setMaster,
      run(_, { level, blackout }) {
        if (!host.setMaster) return notFound('This program has no master');
        const now = level === undefined ? host.status().master?.level : undefined;
        const wanted = level ?? (now || (levelUnderBlackout ?? now ?? 255));
        host.setMaster(blackout ? 0 : wanted);
        levelUnderBlackout = blackout ? wanted : undefined;
        return { level: blackout ? 0 : wanted, blackout };
      },
    }),
  };
  return {
    commands: bindCommands(table, () => ({ bridge: host })),
    status() {
      const status = host.status();
      if (status.master?.level !== 0 || levelUnderBlackout === undefined) return status;
      return { ...status, master: { ...status.master, blackout: true } };
    },
  };
}

/** The whole table of commands, bound to a running bridge and its files. */
export function controllerOf(host: MonitorHost, store?: ProfileStore): Controller {
  const running = host instanceof Bridge ? host : adaptHost(host);
  const files = bindCommands(STORE_COMMANDS, () => store ?? notFound("This program does not share its wall's profile"));
  return { commands: { ...running.commands, ...files }, status: () => running.status() };
}
