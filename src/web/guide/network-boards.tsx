import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { addBoard } from '../../commission/guide/plan.js';
import type { FoundBoard } from '../../model/found-board.js';
import { Button } from '../parts/buttons.js';
import type { StepProps } from './session.js';

const PAUSE_MS = 2000;

/** The boards that announce themselves, and are not in the plan yet. */
export function NetworkBoards({ session, view }: StepProps): VNode {
  const [found, setFound] = useState<readonly FoundBoard[]>([]);
  useEffect(() => {
    let timer: number | undefined;
    let isShown = true;
    const look = async (): Promise<void> => {
      await session.ask<FoundBoard[]>('boards').then(setFound, () => undefined);
      if (isShown) timer = window.setTimeout(() => void look(), PAUSE_MS);
    };
    void look();
    return () => {
      isShown = false;
      clearTimeout(timer);
    };
  }, []);
  const freeOf = (boards: readonly FoundBoard[], plan = view.plan): FoundBoard[] =>
    boards.filter(({ to }) => !plan.boards.some((board) => board.to.split('?')[0] === to));
  const add = (boards: readonly FoundBoard[]): Promise<boolean> =>
    session.edit((plan) => freeOf(boards, plan).reduce((sofar, { to }) => addBoard(sofar, to), plan));
  const free = freeOf(found);
  if (free.length === 0) return <p class="quiet">A board that announces itself on the network will be listed here.</p>;
  return (
    <>
      <div class="row">
        <h3>On the network</h3>
        {free.length > 1 && (
          <Button look="main" onPress={() => add(free)}>
            Add all {free.length}
          </Button>
        )}
      </div>
      {free.map((board) => (
        <div class="row" key={board.to}>
          <p>
            <bdi>{board.name}</bdi> <bdi class="quiet">{board.to}</bdi>
          </p>
          <Button label={`Add ${board.to}`} onPress={() => add([board])}>
            Add
          </Button>
        </div>
      ))}
    </>
  );
}
