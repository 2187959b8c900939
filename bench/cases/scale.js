import { atMost } from '../support/processes.js';
import { bridgeRun, keptUp, versus } from '../support/rigs.js';

export const title = '1,024 sACN universes (2,048 modules) at 44 frames a second, on one core';

export async function measure({ quick }) {
  const seconds = quick ? 1 : 3;
  const large = await bridgeRun({ universes: 1024, format: 'drive', seconds });
  const small = await bridgeRun({ universes: 104, format: 'drive', seconds });
  const against = (limit, measure, key, unit) => versus(limit, measure, '104 universes', large[key], small[key], unit);
  return [
    ...keptUp('To drive records', large),
    atMost(150, 'To drive records: peak memory', large.memory, 'MB'),
    against(1, 'CPU a packet', 'microsecondsPerPacket', 'us'),
    against(9.8, 'Start-up time', 'startupMs', 'ms'),
    against(9.8, 'Peak memory', 'memory', 'MB'),
  ];
}
