import { chmodSync, readFileSync } from 'node:fs';
import { WANTED_BUFFER_BYTES } from '../../dist/net/reader.js';
import { asOrdinaryUser } from '../../test/support/namespaces.js';
import { folder } from '../support/processes.js';
import { bridgeRun, keptUp } from '../support/rigs.js';

export const title = '1,024 sACN universes to drive records, as an ordinary user';

/** The manual's setting belongs to the whole computer. Without it, this right gives one process the same buffer. */
const MAY_FORCE_BUFFER = ['--inh-caps', '+net_admin', '--ambient-caps', '+net_admin'];

export async function measure({ brief }) {
  chmodSync(folder, 0o777);
  const user = asOrdinaryUser();
  const run = (prefix) =>
    bridgeRun({ universes: 1024, format: 'drive', as: [...prefix, 'env', `HOME=${folder}`], seconds: brief ? 1 : 3 });
  const limit = Number(readFileSync('/proc/sys/net/core/rmem_max', 'utf8'));
  const rows = keptUp(`With rmem_max at ${limit}`, await run(user));
  if (limit >= WANTED_BUFFER_BYTES || user[0] !== 'setpriv') return rows;
  return [
    ...rows.map((row) => ({ ...row, target: undefined })),
    ...keptUp("With the manual's buffer, by CAP_NET_ADMIN", await run([...user, ...MAY_FORCE_BUFFER])),
  ];
}
