import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { useConnection } from '../bridge/connection.js';

/** The path of the screen, which follows links, Back and Forward. */
export function usePath(): string {
  const { api, failures } = useConnection();
  const [path, setPath] = useState(location.pathname);
  useLayoutEffect(() => {
    const follow = (): void => {
      // An earlier entry may hold a token that has been renewed since.
      history.replaceState(null, '', api.address(location.pathname));
      failures.clear();
      setPath(location.pathname);
    };
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);
  return path;
}

interface LinkProps {
  readonly to: string;
  readonly look?: 'button';
  /** The id of what to scroll to, on that screen. */
  readonly part?: string;
  readonly children: ComponentChildren;
}

/** Leads to a screen without loading the page again. */
export function Link({ to, look, part, children }: LinkProps): VNode {
  const href = useConnection().api.address(to);
  const isHere = to === location.pathname;
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    if (to !== location.pathname) {
      history.pushState(null, '', href);
      dispatchEvent(new PopStateEvent('popstate'));
    }
    if (part) requestAnimationFrame(() => document.getElementById(part)?.scrollIntoView());
  };
  return (
    <a href={href} class={look} aria-current={isHere && !part && 'page'} onClick={follow}>
      {children}
    </a>
  );
}
