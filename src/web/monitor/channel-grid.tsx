import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import type { ChannelValues } from '../../control/messages.js';
import type { PixelTrace } from '../../model/status.js';

interface GridProps {
  readonly name: string;
  readonly channels: ChannelValues;
  readonly pixel: PixelTrace | null;
}

/** A universe's 512 values, with those of the picked pixel marked. */
export function ChannelGrid({ name, channels, pixel }: GridProps): VNode {
  const element = useRef<HTMLOListElement>(null);
  const picked = pixel?.channels.filter(({ universe }) => universe === channels.universe).map(({ channel }) => channel);
  useLayoutEffect(() => {
    // Scrolls the list alone: scrollIntoView would move the page from under the wall.
    const list = element.current!;
    const cell = list.children[(picked?.[0] ?? 1) - 1] as HTMLElement;
    list.scrollTop = cell.offsetTop - (list.clientHeight - cell.offsetHeight) / 2;
  }, [picked?.[0]]);
  const cells = useMemo(
    () =>
      channels.values.map((value, index) => (
        <li class={`quarter-${Math.ceil(value / 64)}${picked?.includes(index + 1) ? ' picked' : ''}`}>
          <small>{index + 1}</small>
          {value}
        </li>
      )),
    [channels, pixel],
  );
  return (
    <>
      <h3 id="channels-title">Channels of {name}</h3>
      <ol ref={element} id="channels" tabIndex={0} aria-labelledby="channels-title">
        {cells}
      </ol>
    </>
  );
}
