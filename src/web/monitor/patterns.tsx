import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { PatternStatus } from '../../model/status.js';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Button } from '../parts/buttons.js';
import { Card } from '../parts/layout.js';
import { capitalised } from '../parts/words.js';
import './patterns.css';

/** The layer that each primary colour opens. */
const LAYER_OF: Readonly<Record<string, string>> = { red: 'cyan', green: 'magenta', blue: 'yellow' };
const WHITE = '#ffffff';
/** These would mislead if they were tinted too. */
const OWN_COLOURS = ['white', 'black', 'grey', 'red', 'green', 'blue', 'ramps', 'rainbow'];

type Fields = Readonly<Record<'module' | 'level' | 'colour', string>>;

export interface PatternForm {
  readonly fields: Fields;
  /** Something has been typed since the pattern that is on was set. */
  readonly isEdited: boolean;
  readonly edit: (change: Partial<Fields>) => void;
  readonly start: (name: string, change?: Partial<Fields>) => void;
  readonly testModule: (address: number) => void;
}

function fieldsOf({ name, module, level, colour }: PatternStatus, before: Fields): Fields {
  const tint = colour !== undefined && /^#[\da-f]{6}$/i.test(colour) ? colour.toLowerCase() : WHITE;
  return {
    module: String(module ?? ''),
    level: String(level ?? ''),
    colour: OWN_COLOURS.includes(name) ? before.colour : tint,
  };
}

/** What the fields ask for, or a sentence that says what is wrong with them. */
function patternOf(name: string, fields: Fields): PatternStatus | string {
  const [address, level] = [fields.module.trim(), fields.level.trim()];
  if (!/^(all|\d*)$/i.test(address)) return "Give a module's address, or leave the field empty for the whole wall.";
  if (!/^\d*$/.test(level)) return 'Give a level from 0 to 255, or leave the field empty for full.';
  return {
    name,
    module: /\d/.test(address) ? Number(address) : null,
    colour: fields.colour === WHITE || OWN_COLOURS.includes(name) ? undefined : fields.colour,
    level: level === '' ? undefined : Number(level),
  };
}

/** The fields take the values of each pattern that starts, whichever page started it. */
export function usePatternForm(current: PatternStatus | null): PatternForm {
  const { pattern: control, failures } = useConnection();
  const [fields, setFields] = useState<Fields>({ module: '', level: '', colour: WHITE });
  useLayoutEffect(() => {
    if (current) setFields((before) => fieldsOf(current, before));
  }, [current?.name, current?.module, current?.level, current?.colour]);
  const edit = (change: Partial<Fields>): void => {
    failures.clear();
    setFields((before) => ({ ...before, ...change }));
  };
  const start = (name: string, change: Partial<Fields> = {}): void => {
    edit(change);
    const pattern = patternOf(name, { ...fields, ...change });
    if (typeof pattern === 'string') failures.show(pattern);
    else control.set(pattern);
  };
  const asks = (some: Fields): string => JSON.stringify(patternOf(current?.name ?? '', some));
  return {
    fields,
    isEdited: current !== null && asks(fields) !== asks(fieldsOf(current, fields)),
    edit,
    start,
    testModule: (address) => start(current?.name ?? 'white', { module: String(address) }),
  };
}

export function Patterns({ wall, status: { pattern }, form }: Shown & { form: PatternForm }): VNode {
  const control = useConnection().pattern;
  const pending = useWatched(control.pending);
  const { fields, isEdited, edit, start } = form;
  const field = (key: 'level' | 'module', placeholder: string): VNode => (
    <label class="quiet">
      {capitalised(key)}
      <input
        id={key}
        inputMode="numeric"
        autocomplete="off"
        placeholder={placeholder}
        value={fields[key]}
        onInput={({ currentTarget }) => edit({ [key]: currentTarget.value })}
        onKeyDown={(event) => event.key === 'Enter' && start(pattern?.name ?? 'white')}
      />
    </label>
  );
  const tinted = pattern && !OWN_COLOURS.includes(pattern.name) ? pattern.name : 'colour';
  const tools = (
    <>
      <label class="quiet">
        Colour
        <input
          id="tint"
          type="color"
          value={fields.colour}
          onInput={({ currentTarget }) => edit({ colour: currentTarget.value })}
          onChange={({ currentTarget }) => start(tinted, { colour: currentTarget.value })}
        />
      </label>
      {field('level', '255')}
      {field('module', 'all')}
    </>
  );
  return (
    <Card name="patterns" title="Test patterns" tools={tools}>
      <div id="patterns" class="buttons" style={{ '--tint': fields.colour }}>
        {wall.patterns.map((name) => {
          const layer = wall.layers.find((colour) => colour === LAYER_OF[name]);
          const isLit = name === pattern?.name;
          return (
            <Button
              look="pattern"
              data-pattern={name}
              isPressed={isLit}
              isBusy={name === pending?.name}
              onPress={() => (isLit && !isEdited ? control.set(null) : start(name))}
            >
              {capitalised(name)}
              {layer && <span class="quiet"> {layer} layer</span>}
            </Button>
          );
        })}
      </div>
    </Card>
  );
}
