// What is particular to targets that are panels on this computer.
import { DAY_MS, formatDuration } from '../../common/duration.js';
import { counted } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { isPanelTarget, SHARED_LINES, type LineName, type PanelTarget, type Target } from '../../model/target.js';
import type { OutputSettings, Wall } from '../../model/wall.js';
import { fileIdentity } from './destination.js';

export const NEEDS_VCOM =
  "An IT8951 needs vcom, the voltage that is printed on its panel's ribbon cable: for -1.53 V, add vcom=1530";

const [COLDEST, HOTTEST] = [0, 50];

/** The panel of an output's first module. */
export function panelOfOutput({ modules, panel }: Wall, { addresses }: OutputSettings): Panel {
  return modules.find(({ address }) => address === addresses[0])?.panel ?? panel;
}

/** Why a target cannot drive this kind of panel, with the cure. */
export function panelMismatch(target: PanelTarget, { name, factory }: Panel): string | undefined {
  if (!factory)
    return `${target.text} drives e-paper with its maker's waveforms, and ${name} is not that. Name the panel in the wall profile, as in "panel: waveshare-7in5-v2" or "panel: it8951"`;
  if (!factory.table) return target.vcom === undefined ? `${target.text} has no vcom. ${NEEDS_VCOM}` : undefined;
  if (target.vcom === undefined) return undefined;
  const cure = target.kind === 'spi' ? 'Remove vcom' : 'Use an spi: target';
  return `${target.text} is for an IT8951, and ${name} has another controller. ${cure}, or use "panel: it8951"`;
}

/** Why an SPI panel cannot be wired beside those of `others`. */
export function wiringProblem(target: Target, others: readonly Target[]): string | undefined {
  if (target.kind !== 'spi') return undefined;
  for (const other of others) {
    if (other.kind !== 'spi') continue;
    const [cs, otherCs] = [target.lines.cs, other.lines.cs];
    if ((cs === undefined || otherCs === undefined) && fileIdentity(other.path) === fileIdentity(target.path))
      return `${target.text} shares its device with ${other.text}, so each needs a chip select of its own, as in cs=5`;
    if (other.chip !== target.chip) continue;
    for (const [role, line] of Object.entries(target.lines) as [LineName, number][]) {
      const [otherRole] = Object.entries(other.lines).find(([, each]) => each === line) ?? [];
      if (otherRole !== undefined && (otherRole !== role || !SHARED_LINES.includes(role)))
        return `${target.text} has GPIO ${line} for ${role}, and ${other.text} has it for ${otherRole}. Panels may share only dc and power, so give it its own ${role}=`;
    }
  }
  return undefined;
}

export function panelProblem(wall: Wall, settings: OutputSettings, target: PanelTarget): string | undefined {
  const { length } = settings.addresses;
  const tooMany = `${target.text} is one panel, and is given ${length} modules. Give each module a target: with "modules" in the profile, or one --out for each, in address order`;
  return panelMismatch(target, panelOfOutput(wall, settings)) ?? (length > 1 ? tooMany : undefined);
}

/** How long a panel lasts if it is updated as often as its rest allows. */
export function panelLife({ factory, rate, restMs }: Panel): string {
  const days = (factory!.life * (1000 / rate + restMs)) / DAY_MS;
  const time = days >= 730 ? `${(days / 365.25).toFixed(1)} years` : counted(Number(days.toPrecision(2)), 'day');
  return `its life of ${counted(factory!.life, 'update')} lasts ${time} at that pace`;
}

/** What is allowed in a wall of such panels, but wears them out. */
export function panelCautions({ modules, temperature }: Wall): string[] {
  const hurried = [...new Set(modules.map(({ panel }) => panel))].flatMap((panel) => {
    const { name, restMs, factory } = panel;
    if (restMs >= factory!.makersRestMs) return [];
    return `${name} rests for ${formatDuration(restMs)}, and its maker asks for ${formatDuration(factory!.makersRestMs)}. If the picture keeps changing, ${panelLife(panel)}.`;
  });
  const isOutside = temperature !== undefined && (temperature < COLDEST || temperature > HOTTEST);
  const climate = `The wall's temperature is ${temperature ?? ''} C, and these panels are made for ${COLDEST} to ${HOTTEST} C.`;
  return [...new Set(hurried), ...(isOutside ? [climate] : [])];
}

/** Each of `targets` with the whole wall, except that as many panels as there are modules take one each, in order. */
export function shareOutModules(targets: readonly Target[], addresses: readonly number[]): OutputSettings[] {
  const panels: Target[] = targets.filter(isPanelTarget);
  return targets.map((target) => ({
    target,
    addresses:
      panels.length === addresses.length && isPanelTarget(target) ? [addresses[panels.indexOf(target)]!] : addresses,
  }));
}
