import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

interface ButtonProps {
  readonly onPress: () => unknown;
  readonly children: ComponentChildren;
  readonly id?: string;
  readonly look?: 'main' | 'plain' | 'warn' | 'pattern';
  /** For a screen reader, where its text is not enough. */
  readonly label?: string;
  readonly isOff?: boolean;
  readonly isPressed?: boolean;
  /** What it asked for is not done yet. */
  readonly isBusy?: boolean;
}

/** One that is off can still have the focus, so that the keyboard does not lose its place. */
export function Button({ onPress, look, label, isOff = false, isPressed, isBusy, ...rest }: ButtonProps): VNode {
  return (
    <button
      {...rest}
      type="button"
      class={look}
      aria-label={label}
      aria-disabled={isOff}
      aria-pressed={isPressed}
      aria-busy={isBusy}
      onClick={isOff ? undefined : onPress}
    />
  );
}

/** For what takes a while, and must not be started twice by a double tap. */
export function TaskButton({
  onPress,
  ...rest
}: Omit<ButtonProps, 'onPress'> & { onPress: () => Promise<unknown> }): VNode {
  const [task] = useState({ isRunning: false });
  const [isBusy, setBusy] = useState(false);
  const press = async (): Promise<void> => {
    if (task.isRunning) return;
    setBusy((task.isRunning = true));
    await onPress().finally(() => setBusy((task.isRunning = false)));
  };
  return <Button {...rest} isBusy={isBusy} onPress={press} />;
}

interface FileButtonProps {
  readonly accept: string;
  readonly onFile: (file: File) => unknown;
  /** Is called when the choosing begins. */
  readonly onOpen?: () => unknown;
  readonly children: ComponentChildren;
}

export function FileButton({ accept, onFile, onOpen, children }: FileButtonProps): VNode {
  const take = (input: HTMLInputElement): void => {
    const file = input.files?.[0];
    // So that the same file can be chosen again.
    input.value = '';
    if (file) onFile(file);
  };
  return (
    <label class="button">
      {children}
      <input type="file" accept={accept} onClick={onOpen} onChange={({ currentTarget }) => take(currentTarget)} />
    </label>
  );
}
