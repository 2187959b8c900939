import { causeOf, errorCode } from '../../common/errors.js';
import { DeviceFault } from '../faults.js';

/** What to say of a device, by what went wrong with it. */
export interface Explanations {
  readonly absent: string;
  readonly denied: string;
  readonly wrongKind: string;
  readonly busy?: string;
}

const KINDS: Readonly<Record<string, keyof Explanations>> = {
  ENOENT: 'absent',
  ENODEV: 'absent',
  ENXIO: 'absent',
  ESHUTDOWN: 'absent',
  EACCES: 'denied',
  EPERM: 'denied',
  ENOTTY: 'wrongKind',
  EISDIR: 'wrongKind',
  EINVAL: 'wrongKind',
  EBUSY: 'busy',
  EAGAIN: 'busy',
};

/** Makes a system call on the device at `path`, and turns its failure into a fault with a cure. */
export function explained<Result>(path: string, explanations: Explanations, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    const kind = KINDS[errorCode(error) ?? ''];
    const explanation = kind && explanations[kind];
    throw new DeviceFault(explanation ?? `${path} has failed: ${causeOf(error)}. Check its cable`, { cause: error });
  }
}

export const joinGroup = (path: string, group: string): string =>
  `there is no permission to open ${path}. Join its group with "sudo usermod -aG ${group} $USER", then log in again`;
