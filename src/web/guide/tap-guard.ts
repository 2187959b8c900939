// Keeps a tap that was meant for one screen from acting on the next.
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

/** Nobody has read a screen that is newer than this. */
const UNREAD_MS = 500;
/** A finger that comes down again within this many pixels has not been aimed again. */
const SAME_SPOT = 32;

/** True for a moment after `screen` has changed. */
export function useIsUnread(screen: string | undefined): boolean {
  const seen = useRef({ screen, isUnread: false });
  const [, setReadings] = useState(0);
  // No tap can have been meant for what came before the first screen.
  if (seen.current.screen !== screen) seen.current = { screen, isUnread: seen.current.screen !== undefined };
  useLayoutEffect(() => {
    const timer = setTimeout(() => {
      seen.current.isUnread = false;
      setReadings((count) => count + 1);
    }, UNREAD_MS);
    return () => clearTimeout(timer);
  }, [screen]);
  return seen.current.isUnread;
}

/** While `isHeld`, drops a tap on the spot of the last one. A key that is held down never presses twice. */
export function useTapGuard(isHeld: boolean): void {
  const held = useRef(isHeld);
  held.current = isHeld;
  useLayoutEffect(() => {
    let last: MouseEvent | undefined;
    const onClick = (tap: MouseEvent): void => {
      // A click with no `detail` comes from the keyboard. A stepper is meant to be tapped quickly, and a label
      // passes its one tap on to its input.
      if (tap.detail === 0 || (tap.target as Element).closest('.stepper, input')) return;
      const isRepeat = last && Math.hypot(tap.clientX - last.clientX, tap.clientY - last.clientY) < SAME_SPOT;
      if (!isRepeat || !held.current) last = tap;
      else {
        tap.preventDefault();
        tap.stopPropagation();
      }
    };
    const onKey = (key: KeyboardEvent): void => {
      if (key.repeat && key.key === 'Enter') key.preventDefault();
    };
    const listeners = new AbortController();
    const { signal } = listeners;
    document.addEventListener('click', onClick, { capture: true, signal });
    document.addEventListener('keydown', onKey, { capture: true, signal });
    return () => listeners.abort();
  }, []);
}
