import type { VNode } from 'preact';
import { patchAs, type DeskPatch } from '../../commission/guide/plan.js';
import { Field } from '../parts/fields.js';
import { More } from '../parts/layout.js';
import type { StepProps } from './session.js';

const LAYOUT_NAMES = { modules: 'A fixture for each module', raster: 'One matrix' } as const;

export function TypedPatch({ session, view: { patch } }: StepProps): VNode {
  const use = (desk: DeskPatch): Promise<boolean> => session.edit((plan) => patchAs(plan, desk));
  const layout = patch.layout === 'modules' || patch.layout === 'raster' ? patch.layout : undefined;
  // The layout's keys go together, so that the channels are given out anew.
  const layOut = (keys: DeskPatch): Promise<boolean> =>
    session.editView(({ plan, patch: { channel, channelsPerUniverse, modulesPerUniverse, laterChannel, snake } }) => {
      const own = layout === 'raster' ? { channelsPerUniverse, snake } : { modulesPerUniverse, laterChannel };
      return patchAs(plan, { layout, channel, ...own, ...keys });
    });
  const field = (
    label: string,
    value: number | false | undefined,
    blank: string,
    set: (to?: number) => Promise<boolean>,
  ): VNode => (
    <Field
      label={label}
      isNumber
      placeholder={blank}
      value={value === false ? undefined : value}
      onChange={(text) => set(text === '' ? undefined : Number(text))}
    />
  );
  return (
    <More title="Type the patch">
      <label class="field">
        Layout
        <select
          value={layout ?? ''}
          onChange={({ currentTarget }) => void use({ layout: currentTarget.value as keyof typeof LAYOUT_NAMES })}
        >
          {!layout && (
            <option value="" disabled>
              As the file says
            </option>
          )}
          {Object.entries(LAYOUT_NAMES).map(([value, name]) => (
            <option value={value}>{name}</option>
          ))}
        </select>
      </label>
      {field('First Art-Net universe', patch.artnet, 'Off', (to) => use({ artnet: to ?? false }))}
      {field('First sACN universe', patch.sacn, 'Off', (to) => use({ sacn: to ?? false }))}
      {layout && field('First channel', patch.channel, '1', (channel = 1) => layOut({ channel }))}
      {layout === 'modules' &&
        field('First channel in later universes', patch.laterChannel, '1', (to) => layOut({ laterChannel: to }))}
      {layout === 'modules' &&
        field('Modules in each universe', patch.modulesPerUniverse, 'As many as fit', (to) =>
          layOut({ modulesPerUniverse: to }),
        )}
      {layout === 'raster' &&
        field('Channels in each universe', patch.channelsPerUniverse, '510', (to) =>
          layOut({ channelsPerUniverse: to }),
        )}
    </More>
  );
}
