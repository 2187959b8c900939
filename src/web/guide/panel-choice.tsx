import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SerialPortChoice } from '../../commission/guide/messages.js';
import { Button } from '../parts/buttons.js';

interface PanelChoiceProps {
  readonly device: SerialPortChoice;
  readonly onAdd: (target: string) => Promise<unknown>;
}

/** A device on the bridge's computer that may have an e-paper panel. */
export function PanelChoice({ device: { path, description, target = '', needsVcom }, onAdd }: PanelChoiceProps): VNode {
  const [vcom, setVcom] = useState('');
  const options = needsVcom ? `?vcom=${vcom.replace(/\s/g, '')}` : '';
  const name = (
    <p>
      <bdi>{description}</bdi> <bdi class="quiet">{path}</bdi>
    </p>
  );
  const field = (
    <label class="field">
      VCOM, from its ribbon cable
      <input
        value={vcom}
        placeholder="-1.53"
        autocomplete="off"
        onInput={({ currentTarget }) => setVcom(currentTarget.value)}
      />
    </label>
  );
  return (
    <>
      {needsVcom && name}
      <div class="row">
        {needsVcom ? field : name}
        <Button label={`Add ${path}`} onPress={() => onAdd(target + options)}>
          Add
        </Button>
      </div>
    </>
  );
}
