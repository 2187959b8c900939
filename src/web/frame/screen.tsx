import type { ComponentChildren, FunctionComponent, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Button } from '../parts/buttons.js';
import { ShowControls } from './master.js';

export interface ScreenEntry {
  readonly path: '/' | '/setup' | `/screen/${string}`;
  readonly title: string;
  /** Gives a `Screen`. */
  readonly View: FunctionComponent<Shown>;
  /** The right without which it is not offered. */
  readonly needs?: 'mayChange' | 'maySave';
}

interface ScreenProps {
  readonly label: string;
  /** `narrow` is one column with large controls, and `wide` is laid out by the screen. */
  readonly look: 'narrow' | 'wide';
  readonly isBusy?: boolean;
  /** In place of the master and its banners. */
  readonly foot?: ComponentChildren;
  readonly children?: ComponentChildren;
}

/** Puts the eye and the keyboard at the start of what has just been opened. */
export function startAtTop(): void {
  document.querySelector('main')?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function Failure(): VNode | null {
  const { failures } = useConnection();
  const reason = useWatched(failures.reason);
  if (reason === '') return null;
  return (
    <div id="failure" class="banner bad">
      <p role="alert" tabIndex={0}>
        {reason}
      </p>
      <Button onPress={() => failures.clear()}>Dismiss</Button>
    </div>
  );
}

/** A screen's content, and the bar at the window's foot. News makes that bar grow upwards, so it moves no control. */
export function Screen({ label, look, isBusy = false, foot, children }: ScreenProps): VNode {
  const offline = useWatched(useConnection().state.offline);
  const element = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const { style } = document.documentElement;
    const sizes = new ResizeObserver(([size]) => style.setProperty('--foot', `${size!.borderBoxSize[0]!.blockSize}px`));
    sizes.observe(element.current!);
    return () => sizes.disconnect();
  }, []);
  const classes = `${look}${offline && ' offline'}`;
  const bar = (
    <footer ref={element} class={classes}>
      <div class="notices">
        <Failure />
        {offline && (
          <p id="offline" class="banner bad" role="alert">
            {offline}
          </p>
        )}
      </div>
      {foot ?? <ShowControls />}
    </footer>
  );
  // For the keyboard, Blackout comes before the content, and a screen's own buttons after it.
  return (
    <>
      {foot === undefined && bar}
      <main class={classes} tabIndex={-1} aria-label={label} aria-busy={isBusy}>
        {children}
      </main>
      {foot !== undefined && bar}
    </>
  );
}
