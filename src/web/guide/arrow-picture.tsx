import type { VNode } from 'preact';
import type { GuideView } from '../../commission/guide/messages.js';
import type { Turn } from '../../commission/guide/plan.js';

type Arrow = GuideView['arrow'];

const DIRECTIONS = { 0: 'Up', 90: 'Right', 180: 'Down', 270: 'Left' } as const;

export const turnName = ({ rotate, flip }: Turn): string => `${DIRECTIONS[rotate]}${flip ? ', mirrored' : ''}`;

const outlines = new WeakMap<Arrow, [colour: string, path: string][]>();

function outlinesOf(arrow: Arrow): [colour: string, path: string][] {
  const paths = new Map<string, string>();
  for (const [y, row] of arrow.entries())
    for (const [x, colour] of row.entries())
      if (colour !== '#000000') paths.set(colour, `${paths.get(colour) ?? ''}M${x} ${y}h1v1h-1z`);
  outlines.set(arrow, [...paths]);
  return [...paths];
}

/** The arrow as a module that hangs this way shows it: mirrored first, and then turned clockwise. */
export function ArrowPicture({ arrow, turn }: { arrow: Arrow; turn: Turn }): VNode {
  const [width, height] = [arrow[0]!.length, arrow.length];
  const side = Math.max(width, height);
  const transform = `rotate(${turn.rotate}) scale(${turn.flip ? -1 : 1} 1) translate(${-width / 2} ${-height / 2})`;
  return (
    <svg viewBox={`${-side / 2} ${-side / 2} ${side} ${side}`} shape-rendering="crispEdges" aria-hidden="true">
      <g transform={transform}>
        <rect width={width} height={height} />
        {(outlines.get(arrow) ?? outlinesOf(arrow)).map(([colour, path]) => (
          <path fill={colour} d={path} />
        ))}
      </g>
    </svg>
  );
}
