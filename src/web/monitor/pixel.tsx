import type { VNode } from 'preact';
import type { WallSummary } from '../../control/messages.js';
import { PROTOCOL_NAMES, type PixelTrace } from '../../model/status.js';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Button } from '../parts/buttons.js';
import { Table, Toned } from '../parts/layout.js';
import { capitalised, dotted, figure, NONE } from '../parts/words.js';
import { protocolsMeant, universeNumbers } from './desk-numbers.js';
import { SourceNames } from './sources.js';
import type { Point } from './viewport.js';

/** Volts against time, a step for each subframe. */
function waveform(colour: string, volts: readonly number[], least: number, most: number): VNode {
  const height = (value: number): number => (most - value) / (most - least);
  const steps = volts.map((value, index) => (value === volts[index - 1] ? '' : `H${index}V${height(value)}`));
  const line = `M0 ${height(volts[0] ?? 0)}${steps.join('')}H${volts.length}`;
  const mean = volts.reduce((sum, value) => sum + value, 0) / Math.max(1, volts.length);
  return (
    <svg class={`trace ${colour}`} viewBox={`0 0 ${volts.length || 1} 1`} preserveAspectRatio="none" role="img">
      <title>{`${figure(mean, 1)} V on average`}</title>
      <path class="area" d={`${line}V${height(0)}H0Z`} />
      <path d={line} />
    </svg>
  );
}

function Layers({ trace: { layers, periodMs }, topLevel }: { trace: PixelTrace; topLevel: number }): VNode {
  const volts = layers.flatMap((layer) => layer.volts);
  const [least, most] = [Math.min(0, ...volts), Math.max(0, ...volts)];
  const period = periodMs < 1000 ? `${figure(periodMs, 1)} ms` : `${figure(periodMs / 1000, 2)} s`;
  const range = least === most ? '0 V' : `${Number(least.toFixed(1))} to ${Number(most.toFixed(1))} V`;
  const rows = layers.map(({ colour, level, volts }) => [
    capitalised(colour),
    level === null ? <Toned tone="idle">undriven</Toned> : <b>{level}</b>,
    volts.length > 0 ? waveform(colour, volts, least, least === most ? 1 : most) : "The maker's own",
  ]);
  const drive = volts.length > 0 ? `${range} over ${period}` : 'Waveform';
  return <Table headings={['Layer', `Level\u00a0of\u00a0${topLevel}`, drive]} rows={rows} />;
}

function Channels({ trace: { channels, module }, wall, status }: Shown & { trace: PixelTrace }): VNode {
  const { pattern } = status;
  const covered = pattern && !pattern.alone && (pattern.module === null ? pattern.modules : [pattern.module]);
  const isOverridden = pattern !== null && (!covered || covered.includes(module));
  const protocols = protocolsMeant(
    status,
    channels.map(({ source }) => source),
  );
  const rows = channels.map(({ universe, channel, value, source }, index) => {
    const numbers = status.universes.find((each) => each.universe === universe);
    return [
      wall.channelNames[index],
      numbers && universeNumbers(numbers, protocols),
      channel,
      isOverridden ? <Toned tone="pattern">overridden</Toned> : <SourceNames ids={[source]} status={status} />,
      <b>{value ?? NONE}</b>,
    ];
  });
  const heading = protocols.length === 1 ? `${PROTOCOL_NAMES[protocols[0]!]} universe` : 'Universe';
  return <Table headings={['For', heading, 'Channel', 'Source', 'Value']} rows={rows} hasRowNames />;
}

function hasModuleAt({ modules }: WallSummary, { x, y }: Point): boolean {
  return modules.some((at) => x >= at.x && x < at.x + at.width && y >= at.y && y < at.y + at.height);
}

interface PixelProps extends Shown {
  readonly picked: Point | undefined;
  readonly onTest: (address: number) => void;
}

/** The picked pixel, from the console's channels to the volts on each layer. */
export function Pixel({ picked, onTest, ...shown }: PixelProps): VNode {
  const trace = useWatched(useConnection().state.detail).pixel;
  const { wall, rights } = shown;
  if (picked && hasModuleAt({ ...wall, modules: wall.emptyPlaces ?? [] }, picked))
    return <p class="quiet">{`The place at ${picked.x}, ${picked.y} is empty, and keeps its channels.`}</p>;
  if (picked && !hasModuleAt(wall, picked))
    return <p class="quiet">{`No module hangs at ${picked.x}, ${picked.y}.`}</p>;
  if (!picked || !trace) return <p class="quiet">Pick a pixel to follow it from the console to the board.</p>;
  const module = wall.modules.find(({ address }) => address === trace.module);
  const place = dotted(
    `module ${trace.module}, row ${trace.row}, column ${trace.column}`,
    module?.flip === true && 'flipped',
    Boolean(module?.rotate) && `turned ${module?.rotate ?? 0}°`,
  );
  return (
    <>
      <div class="line">
        <p>
          <b>{`Pixel ${trace.x}, ${trace.y}`}</b> <span class="quiet">{place}</span>
        </p>
        {rights.mayChange && <Button onPress={() => onTest(trace.module)}>Test module {trace.module}</Button>}
      </div>
      <div class="steps">
        {trace.channels.length > 0 && <Channels {...shown} trace={trace} />}
        <Layers trace={trace} topLevel={wall.topLevel} />
      </div>
    </>
  );
}
