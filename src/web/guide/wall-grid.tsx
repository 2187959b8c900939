import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isSameCell, type Cell, type Plan } from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';

/** With more columns or rows than this, a phone shows places too small for some fingers. */
const MOST_AT_EASE = 8;

export interface CellLook {
  readonly kind: 'empty' | 'kept' | 'placed' | 'offered';
  /** What a screen reader says after the place. */
  readonly words: string;
  readonly content?: ComponentChildren;
}

interface GridProps {
  readonly plan: Plan;
  readonly picked?: Cell;
  readonly lookOf: (cell: Cell) => CellLook;
  readonly onPick: (cell: Cell) => void;
}

const MOVES: Readonly<Record<string, readonly [across: number, down: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  Home: [-Infinity, 0],
  End: [Infinity, 0],
};

export const placeName = ({ column, row }: Cell): string => `Row ${row + 1}, column ${column + 1}`;

export function focusGrid(): void {
  document.querySelector<HTMLElement>('.wall [tabindex="0"]')?.focus();
}

/** The wall as the audience sees it. It is one stop for the Tab key, and arrow keys move within it. */
export function WallGrid({ plan: { columns, rows }, picked, lookOf, onPick }: GridProps): VNode {
  const inside = (column: number, row: number): Cell => ({
    column: Math.max(0, Math.min(columns - 1, column)),
    row: Math.max(0, Math.min(rows - 1, row)),
  });
  const [last, setLast] = useState<Cell>({ column: 0, row: 0 });
  const [isEnlarged, setEnlarged] = useState(false);
  const isLarge = Math.max(columns, rows) > MOST_AT_EASE;
  const cursor = inside(last.column, last.row);
  const move = (event: KeyboardEvent, from: Cell): void => {
    const [across, down] = MOVES[event.key] ?? [];
    if (across === undefined || down === undefined) return;
    event.preventDefault();
    const { column, row } = inside(from.column + across, from.row + down);
    ((event.target as HTMLElement).parentElement!.children[row * columns + column] as HTMLElement).focus();
  };
  const cells = Array.from({ length: columns * rows }, (_, at) => inside(at % columns, Math.floor(at / columns)));
  return (
    <>
      <div class={isLarge && isEnlarged ? 'wall-frame enlarged' : 'wall-frame'}>
        <div
          class="wall"
          role="group"
          aria-label="The wall, from the front"
          style={{ '--columns': columns, '--rows': rows }}
        >
          {cells.map((cell) => {
            const { kind, words, content } = lookOf(cell);
            return (
              <button
                type="button"
                class={kind}
                tabIndex={isSameCell(cell, cursor) ? 0 : -1}
                aria-label={`${placeName(cell)}: ${words}`}
                aria-pressed={picked !== undefined && isSameCell(cell, picked)}
                onFocus={() => setLast(cell)}
                onKeyDown={(event) => move(event, cell)}
                onClick={() => onPick(cell)}
              >
                {content}
              </button>
            );
          })}
        </div>
      </div>
      {isLarge && (
        <Button look="plain" isPressed={isEnlarged} onPress={() => setEnlarged(!isEnlarged)}>
          Enlarge the places
        </Button>
      )}
    </>
  );
}
