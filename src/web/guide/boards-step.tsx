import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { counted } from '../../common/text.js';
import { boardTarget } from '../../commission/guide/board-target.js';
import type { SerialPortChoice } from '../../commission/guide/messages.js';
import { addBoard, changeBoard, placedOn, removeBoard, type Board } from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';
import { Field } from '../parts/fields.js';
import { More } from '../parts/layout.js';
import { NetworkBoards } from './network-boards.js';
import { PanelChoice } from './panel-choice.js';
import type { StepProps } from './session.js';

const LIST_PORTS_MS = 3000;
const SPEEDS = [115_200, 460_800, 921_600, 1_000_000, 2_000_000];
const STATES = {
  up: ['good', 'Up'],
  connecting: ['idle', 'Connecting'],
  standby: ['idle', 'Standby'],
  stalled: ['warn', 'Stalled'],
  down: ['bad', 'Down'],
} as const;

function BoardCard({ session, view, board, name }: StepProps & { board: Board; name: string }): VNode {
  const { state = 'connecting', reason, answered = [] } = session.pulse.boards.find(({ id }) => id === board.id) ?? {};
  const [tone, word] = STATES[state];
  const count = board.count ?? (answered.length || placedOn(view.plan, board).length);
  const isFlashing = view.focus.flash === board.id;
  const change = (keys: Partial<Board>): Promise<boolean> =>
    session.edit((plan) => changeBoard(plan, board.id, () => keys));
  return (
    <li class="card" aria-label={name}>
      <div class="row">
        <div>
          <h3>
            {name}{' '}
            <span class={`badge ${tone}`} role="status">
              {word}
            </span>
          </h3>
          <p class="quiet">
            <bdi>{board.to}</bdi>
          </p>
          {count > 0 && <p class="quiet">{counted(count, 'module')}</p>}
        </div>
        <Button
          label={`Flash ${name}`}
          isPressed={isFlashing}
          onPress={() => session.focus({ step: 'boards', flash: isFlashing ? undefined : board.id })}
        >
          Flash
        </Button>
      </div>
      {reason && <p class="note bad">{reason}</p>}
      <More title="Change or remove">
        <Field label="Address" value={board.to} onChange={(text) => change({ to: boardTarget(text) })} />
        {answered.length === 0 && (
          <>
            <Field
              label="How many modules it has"
              isNumber
              placeholder="Not known"
              value={board.count}
              onChange={(text) => change({ count: text ? Number(text) : undefined })}
            />
            <Field
              label="Its first module's number"
              isNumber
              value={board.first}
              onChange={(text) => change({ first: Number(text) })}
            />
          </>
        )}
        <Button onPress={() => session.edit((plan) => removeBoard(plan, board.id))}>Remove {name}</Button>
      </More>
    </li>
  );
}

function SerialPorts({ session, view }: StepProps): VNode {
  const [ports, setPorts] = useState<readonly SerialPortChoice[]>([]);
  const [speed, setSpeed] = useState(String(SPEEDS[0]));
  useEffect(() => {
    const list = (): void => void session.ask<SerialPortChoice[]>('ports').then(setPorts, () => undefined);
    const timer = setInterval(list, LIST_PORTS_MS);
    list();
    return () => clearInterval(timer);
  }, []);
  const free = ports.filter(({ path }) => !view.plan.boards.some(({ to }) => to.split('?')[0]!.endsWith(`:${path}`)));
  if (free.length === 0) return <p class="quiet">A board that is plugged in by USB will be listed here.</p>;
  const panels = free.filter(({ target }) => target !== undefined);
  const serial = free.filter(({ target }) => target === undefined);
  return (
    <>
      {panels.length > 0 && <h3>Panels</h3>}
      {panels.map((device) => (
        <PanelChoice key={device.path} device={device} onAdd={(to) => session.edit((plan) => addBoard(plan, to))} />
      ))}
      {serial.length > 0 && <h3>Serial ports</h3>}
      {serial.map(({ path, description }) => (
        <div class="row" key={path}>
          <p>
            <bdi>{description}</bdi> <bdi class="quiet">{path}</bdi>
          </p>
          <Button
            label={`Add ${path}`}
            onPress={() => session.edit((plan) => addBoard(plan, `serial:${path}?baud=${speed}`))}
          >
            Add
          </Button>
        </div>
      ))}
      {serial.length > 0 && (
        <label class="field">
          Speed
          <select value={speed} onChange={({ currentTarget }) => setSpeed(currentTarget.value)}>
            {SPEEDS.map((baud) => (
              <option value={baud}>{baud.toLocaleString('en')} baud</option>
            ))}
          </select>
        </label>
      )}
    </>
  );
}

export function BoardsStep({ session, view }: StepProps): VNode {
  const [typed, setTyped] = useState('');
  const add = (event: Event): void => {
    event.preventDefault();
    if (typed.trim() === '') return;
    void session
      .edit((plan) => addBoard(plan, boardTarget(typed)))
      .then((isAdded) => setTyped((now) => (isAdded && now === typed ? '' : now)));
  };
  const { boards } = view.plan;
  return (
    <>
      <h2>Which boards drive the wall?</h2>
      <p class="quiet">Add each one, in any order. Flash lights one board's modules alone.</p>
      {boards.length > 0 && (
        <ul class="stack">
          {boards.map((board, index) => (
            <BoardCard key={board.id} session={session} view={view} board={board} name={`Board ${index + 1}`} />
          ))}
        </ul>
      )}
      <div class="card stack">
        <form class="row" onSubmit={add}>
          <label class="field">
            {boards.length === 0 ? "A board's address" : "Another board's address"}
            <input
              value={typed}
              placeholder="192.168.1.50:7000"
              inputMode="url"
              autocapitalize="off"
              autocomplete="off"
              spellcheck={false}
              onInput={({ currentTarget }) => setTyped(currentTarget.value)}
            />
          </label>
          <button class={boards.length === 0 ? 'main' : undefined}>Add</button>
        </form>
        <NetworkBoards session={session} view={view} />
        <SerialPorts session={session} view={view} />
      </div>
    </>
  );
}
