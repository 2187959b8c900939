/** How an e-paper panel that this computer drives is getting on. */
export interface PanelStatus {
  /** All that it has had from this computer, through restarts. */
  readonly updates: number;
  readonly isUpdating: boolean;
  /** A picture is waiting that the glass does not show yet. */
  readonly isWaiting: boolean;
  /** The time until its rest ends; 0 once it has. */
  readonly restLeftMs: number;
  /** The time until its next update: of the waiting picture, or else the daily one. Null until it has a picture. */
  readonly dueInMs: number | null;
  /** Why the time of its last update cannot be kept for the next run. */
  readonly unsaved: string | null;
}

/** `42 s`, `2 min 41 s`, `23 h 59 min`. */
export function timeLeft(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function activityOf({ isUpdating, isWaiting, restLeftMs, dueInMs }: PanelStatus): string {
  if (isUpdating) return 'updating';
  if (isWaiting) return dueInMs ? `next update in ${timeLeft(dueInMs)}` : 'next update is due';
  return restLeftMs > 0 ? `can update in ${timeLeft(restLeftMs)}` : 'can update now';
}

/** `next update in 2 min 41 s, 12 updates so far`. The terminal and the page share it. */
export function describePanelStatus(status: PanelStatus): string {
  return `${activityOf(status)}, ${status.updates.toLocaleString('en')} update${status.updates === 1 ? '' : 's'} so far`;
}
