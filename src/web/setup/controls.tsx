import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

interface ButtonProps {
  readonly onPress: () => unknown;
  readonly children: ComponentChildren;
  readonly look?: 'main' | 'plain';
  /** For a screen reader, where its text is not enough. */
  readonly label?: string;
  readonly isOff?: boolean;
  readonly isPressed?: boolean;
}

/** One that is off can still have the focus, so that the keyboard does not lose its place. */
export function Button({ onPress, children, look, label, isOff = false, isPressed }: ButtonProps): VNode {
  return (
    <button
      type="button"
      class={look}
      aria-label={label}
      aria-disabled={isOff}
      aria-pressed={isPressed}
      onClick={isOff ? undefined : onPress}
    >
      {children}
    </button>
  );
}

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

export function More({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <details>
      <summary>{title}</summary>
      <div class="stack">{children}</div>
    </details>
  );
}
