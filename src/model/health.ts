import type { Status, Warning } from './status.js';

/** These say that some modules are not getting their picture. */
export const DEAD_BOARD = ['output-down', 'board-quiet', 'board-unusable', 'board-wrong-address'];

/** These leave the picture as it should be. Any other warning counts, so that a new one is never missed. */
const HARMLESS =
  /^(locate|identify|other-subnet|stuck-sequence|too-many-sources|small-receive-buffer|interface-missing|channels-moved|reload-failed|board-(restarted|damage)|paper-balancing|state-.*|remembered-state-.*|play-log-unsaved|(alert|heartbeat|osc|remote)-failed|mqtt-down)$/;

/** The warnings that say that the wall is not showing what it should. */
export function pictureFaults({ warnings, playing, idle }: Status): Warning[] {
  // A sign may share its network with a desk that is for other lights.
  const isForeign = ({ code }: Warning): boolean =>
    (!!playing || !!idle) && /^wrong-(universe|offset|format)$/.test(code);
  return warnings.filter((warning) => !HARMLESS.test(warning.code) && !isForeign(warning));
}
