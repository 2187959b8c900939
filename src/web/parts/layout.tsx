import type { ComponentChildren, VNode } from 'preact';
import { figure } from './words.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'idle' | 'pattern';
/** A state in a word or two. */
export type State = readonly [tone: Tone, words: string];

const MOST_LISTED = 200;

export const Badge = ({ state: [tone, words] }: { state: State }): VNode => (
  <span class={`badge ${tone}`}>{words}</span>
);

export const Toned = ({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode => (
  <span class={`toned ${tone}`}>{children}</span>
);

interface CardProps {
  /** Its id is `NAME-card`, and its title's is `NAME-title`. */
  readonly name: string;
  readonly title: string;
  readonly note?: string;
  readonly tools?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ name, title, note, tools, children }: CardProps): VNode {
  return (
    <section id={`${name}-card`} class="card" aria-labelledby={`${name}-title`}>
      <div class="title">
        <div class="words">
          <h2 id={`${name}-title`}>{title}</h2>
          {note && <p class="quiet">{note}</p>}
        </div>
        {tools && <div class="tools">{tools}</div>}
      </div>
      {children}
    </section>
  );
}

interface MoreProps {
  readonly title: string;
  readonly children: ComponentChildren;
  readonly onToggle?: (isOpen: boolean) => void;
}

export function More({ title, children, onToggle }: MoreProps): VNode {
  return (
    <details onToggle={({ currentTarget }) => onToggle?.(currentTarget.open)}>
      <summary>{title}</summary>
      <div class="stack">{children}</div>
    </details>
  );
}

interface ListProps<Item> {
  readonly id: string;
  readonly label: string;
  readonly items: readonly Item[];
  readonly ifNone: string;
  /** Gives an item's `li`. */
  readonly children: (item: Item) => VNode;
}

/** A long list scrolls, and a very long one is cut short. */
export function List<Item>({ id, label, items, ifNone, children }: ListProps<Item>): VNode {
  const rest = items.length - MOST_LISTED;
  const note = items.length === 0 ? ifNone : rest > 0 && `And ${figure(rest)} more.`;
  return (
    <ul id={id} class="list" tabIndex={0} aria-label={label}>
      {items.slice(0, MOST_LISTED).map(children)}
      {note && <li class="quiet">{note}</li>}
    </ul>
  );
}

interface TableProps {
  readonly headings: readonly string[];
  readonly rows: readonly (readonly ComponentChildren[])[];
  /** Each row's first cell is its name. */
  readonly hasRowNames?: boolean;
}

export function Table({ headings, rows, hasRowNames }: TableProps): VNode {
  return (
    <table>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th scope="col">{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells) => (
          <tr>{cells.map((cell, at) => (hasRowNames && at === 0 ? <th scope="row">{cell}</th> : <td>{cell}</td>))}</tr>
        ))}
      </tbody>
    </table>
  );
}
