import { INK_NAMES, type CommandTable, type FactoryPanel, type UpdateKind } from '../model/factory-panel.js';
import { parseSteps, parseUpdate, StepMistake } from '../panels/steps.js';
import type { PanelSettings } from './panel-schema.js';
import type { Climate } from './panel-waveform.js';
import { keyName, required } from './shape.js';
import type { KeyPath, Report } from './source.js';

type Controller = NonNullable<PanelSettings['controller']>;
type UpdateName = keyof NonNullable<Controller['updates']>;

/** The makers say only "not in the cold" of their quick updates, so this figure is assumed. */
const COLD_CELSIUS = 10;

/** What an `epd-factory` panel adds to a panel, and how long the update that it mostly uses takes. */
export interface CompiledFactory {
  readonly factory: FactoryPanel;
  readonly updateMs: number;
}

function levelsOf({ greys }: PanelSettings, controller: Controller, report: Report): number {
  const { inks = 'greys', family, updates = {} } = controller;
  if (inks !== 'greys') {
    if (greys !== undefined) report(['greys'], `this panel has ${INK_NAMES[inks].join(', ')}, and no greys`, 'key');
    return INK_NAMES[inks].length;
  }
  const offered = family === 'it8951' ? [16, 4, 2] : updates.grey ? [2, 4] : [2];
  if (greys !== undefined && !offered.includes(greys))
    report(['greys'], `greys is ${greys}, but this panel shows ${offered.join(' or ')}`);
  return greys ?? offered[0]!;
}

function commandTable(
  settings: PanelSettings,
  levels: number,
  [fullName, quickName]: readonly [UpdateName, UpdateName?],
  report: Report,
): CommandTable | undefined {
  const { size, busy, resetTime = 20, bits = 1, updates = {}, sleep } = settings.controller!;
  const width = required(size?.width, ['controller', 'size', 'width'], report);
  const height = required(size?.height, ['controller', 'size', 'height'], report);
  if (!required(busy, ['controller', 'busy'], report) || !width || !height) return undefined;
  if (bits !== 1 && bits !== 4) report(['controller', 'bits'], 'controller.bits must be 1 or 4');
  if (settings.size!.width! > width || settings.size!.height! > height)
    report(['size'], `size is in cells, and this glass has only ${width}x${height} pixels. To turn it, use rotate.`);

  const checked = (path: KeyPath, text: string | undefined, parse: (text: string) => unknown): string => {
    try {
      if (required(text, path, report)) parse(text!);
    } catch (error) {
      if (!(error instanceof StepMistake)) throw error;
      report(path, `${keyName(path)}: ${error.message}`);
    }
    return text ?? '';
  };
  const stepsOf = (name: UpdateName): string =>
    checked(['controller', 'updates', name, 'steps'], updates[name]?.steps, (text) =>
      parseUpdate(text, { levels, bitsPerPixel: bits, hasOld: name === 'partial' }),
    );
  return {
    width,
    height,
    busyLevel: busy === 'high' ? 1 : 0,
    resetMs: resetTime,
    bitsPerPixel: bits === 4 ? 4 : 1,
    full: stepsOf(fullName),
    quick: quickName && stepsOf(quickName),
    sleep: checked(['controller', 'sleep'], sleep, (text) => {
      if (parseSteps(text).some(({ kind }) => kind === 'picture' || kind === 'refresh'))
        throw new StepMistake('sleep has no picture and no refresh');
    }),
  };
}

/** Undefined once its mistakes are reported. */
export function factoryPanel(settings: PanelSettings, climate: Climate, report: Report): CompiledFactory | undefined {
  const { controller = {} } = settings;
  if (!required(controller.family, ['controller', 'family'], report)) return undefined;
  const { family, inks = 'greys', updates = {}, fullAfter = 5, timeout = 30_000 } = controller;
  if (family === 'it8951' && inks !== 'greys') report(['controller', 'inks'], 'an IT8951 shows only greys');
  const levels = levelsOf(settings, controller, report);
  // Four greys have one update, which is a full one.
  const fullName = family === 'spi' && inks === 'greys' && levels === 4 ? 'grey' : 'full';
  const quick = (['partial', 'fast'] as const).filter((kind) => fullName === 'full' && updates[kind]);
  const offered: UpdateKind[] = ['full', ...quick];
  const asked = settings.update ?? (family === 'spi' ? quick[0] : undefined) ?? 'full';
  if (!offered.includes(asked)) {
    const panel = fullName === 'grey' ? 'with four greys this panel' : 'this panel';
    report(['update'], `update is ${asked}, but ${panel} has only ${offered.join(' and ')} updates`);
    return undefined;
  }
  const update = (climate.temperature ?? Infinity) < COLD_CELSIUS ? 'full' : asked;
  const quickName = update === 'full' ? undefined : update;
  const timeOf = (name: UpdateName): number | undefined =>
    required(updates[name]?.time, ['controller', 'updates', name, 'time'], report);
  const fullMs = timeOf(fullName);
  const updateMs = quickName ? timeOf(quickName) : fullMs;
  const table = family === 'spi' ? commandTable(settings, levels, [fullName, quickName], report) : undefined;
  if (!fullMs || !updateMs) return undefined;
  const { rest: makersRestMs = 180_000, life = 1_000_000 } = controller;
  const factory = { inks, levels, update, fullAfter, fullMs, timeoutMs: timeout, makersRestMs, life, table };
  return { factory, updateMs };
}
