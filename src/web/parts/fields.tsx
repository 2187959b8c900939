import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from './buttons.js';

interface FieldProps {
  readonly label: string;
  readonly value: string | number | undefined;
  readonly onChange: (text: string) => Promise<unknown>;
  readonly isNumber?: boolean;
  readonly placeholder?: string;
}

/** What is being typed is kept apart from `value`, so that news from the bridge does not overwrite it. */
function Input({ label, value = '', onChange, isNumber, placeholder }: FieldProps): VNode {
  const [typed, setTyped] = useState<string>();
  return (
    <input
      aria-label={label}
      value={typed ?? value}
      placeholder={placeholder}
      inputMode={isNumber ? 'numeric' : undefined}
      autocomplete="off"
      spellcheck={false}
      onInput={({ currentTarget }) => setTyped(isNumber ? currentTarget.value.replace(/\D/g, '') : currentTarget.value)}
      onChange={({ currentTarget }) => void onChange(currentTarget.value.trim()).then(() => setTyped(undefined))}
    />
  );
}

export function Field(props: FieldProps): VNode {
  return (
    <label class="field">
      {props.label}
      <Input {...props} />
    </label>
  );
}

interface StepperProps {
  readonly label: string;
  readonly value: number;
  readonly least: number;
  /** Is given a function of the newest value, because taps may come faster than answers. */
  readonly onChange: (change: (value: number) => number) => Promise<unknown>;
}

export function Stepper({ label, value, least, onChange }: StepperProps): VNode {
  const set = (change: (value: number) => number): Promise<unknown> => onChange((old) => Math.max(least, change(old)));
  return (
    <div class="stepper">
      <span>{label}</span>
      <Button label={`${label}: one fewer`} isOff={value <= least} onPress={() => set((old) => old - 1)}>
        −
      </Button>
      <Input label={label} value={value} isNumber onChange={(text) => set((old) => (text ? Number(text) : old))} />
      <Button label={`${label}: one more`} onPress={() => set((old) => old + 1)}>
        +
      </Button>
    </div>
  );
}
