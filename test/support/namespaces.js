import { spawnSync } from 'node:child_process';

export const isRoot = process.getuid?.() === 0;

/** The arguments with which `unshare` makes a private network. Anyone but root needs a user namespace for it too. */
export const UNSHARE = isRoot ? ['--net'] : ['--net', '--map-root-user'];

/** The start of a command that runs a program as an ordinary user. olad refuses to run as root, whether real or mapped. */
export function asOrdinaryUser() {
  const dropRoot = ['setpriv', '--reuid', '65534', '--regid', '65534', '--clear-groups'];
  const canDropRoot = spawnSync(dropRoot[0], [...dropRoot.slice(1), 'true']).status === 0;
  return canDropRoot ? dropRoot : ['unshare', '--map-user=1000', '--map-group=1000'];
}
