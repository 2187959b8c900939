import { chmodSync, readFileSync } from 'node:fs';
import { WANTED_BUFFER_BYTES } from '../../dist/net/reader.js';
import { asOrdinaryUser } from '../../test/support/namespaces.js';
import { atLeast, folder } from '../support/processes.js';
import { bridgeRun, keptUp } from '../support/rigs.js';

export const title = '1,024 sACN universes to drive records, as an ordinary user';

export async function measure({ brief }) {
  chmodSync(folder, 0o777);
  const as = [...asOrdinaryUser(), 'env', `HOME=${folder}`];
  const run = await bridgeRun({ universes: 1024, format: 'drive', as, seconds: brief ? 1 : 3 });
  // The setting belongs to the whole computer, so it is left to whoever runs this.
  const limit = Number(readFileSync('/proc/sys/net/core/rmem_max', 'utf8'));
  return [
    atLeast(WANTED_BUFFER_BYTES, 'net.core.rmem_max, as docs/network.md sets it', limit, 'bytes'),
    ...keptUp('As a user', run),
  ];
}
