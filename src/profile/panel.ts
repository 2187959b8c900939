import { leastBudget } from '../epaper/charge.js';
import { driverFor } from '../drive/driver.js';
import { planeBytes } from '../drive/planes.js';
import { isEpaper, type Panel, type Reset, type SchemeName } from '../model/panel.js';
import { MAX_PIXELS } from '../model/wall.js';
import { MAX_PAYLOAD_BYTES } from '../stream/record.js';
import { factoryPanel } from './panel-factory.js';
import { filesOf, PanelFiles, type PanelFile } from './panel-file.js';
import { panelLayers, panelPins, panelVolts } from './panel-parts.js';
import type { PanelSettings } from './panel-schema.js';
import { greyWaveform, threeColourWaveform, type Climate } from './panel-waveform.js';
import { required } from './shape.js';
import { ProfileError, type Problem, type Report } from './source.js';

const DEFAULT_RATE: Readonly<Record<Exclude<SchemeName, 'epd-factory'>, number>> = {
  pwm: 240,
  'pam-pwm': 30,
  'epd-grey': 60,
  'epd-three-colour': 100,
};
const MAX_SUBFRAMES = 32_000;

function checkSchemeKeys(settings: PanelSettings, scheme: SchemeName, report: Report): void {
  const paperKeys = ['rest', 'dcBudget', 'onlyChanged', 'spatialDither', 'waveform'] as const;
  for (const key of isEpaper(scheme) ? (['dither', 'reset'] as const) : paperKeys) {
    if (!settings[key]) continue;
    const cure = key === 'dither' ? 'Use spatialDither.' : 'Remove it.';
    report(
      [key],
      `${key} is ${isEpaper(scheme) ? 'not' : 'only'} for e-paper, and this panel is ${scheme}. ${cure}`,
      'key',
    );
  }
  const isFactory = scheme === 'epd-factory';
  const ownWaveformKeys = ['volts', 'rate', 'dcBudget', 'onlyChanged', 'waveform'] as const;
  for (const key of isFactory ? ownWaveformKeys : (['greys', 'update', 'controller'] as const)) {
    if (!settings[key]) continue;
    const reason = isFactory
      ? "does not apply, because this panel's controller plays its maker's waveforms"
      : `is only for epd-factory, and this panel is ${scheme}`;
    report([key], `${key} ${reason}. Remove it.`, 'key');
  }
  if (settings.order === 'spread' && scheme !== 'pwm')
    report(['order'], `order: spread is only for pwm, and this panel is ${scheme}`);
}

function panelReset(reset: PanelSettings['reset'], report: Report): Reset | undefined {
  if (!reset) return undefined;
  const { every, off, full } = reset;
  if (every === undefined || off === undefined || full === undefined) {
    report(['reset'], 'reset needs every, off and full, such as { every: 1s, off: 2ms, full: 2ms }');
    return undefined;
  }
  if (off + full >= every)
    report(['reset', 'every'], 'reset.every must be longer than reset.off and reset.full together');
  return { everyMs: every, offMs: off, fullMs: full };
}

/** Checks what can be known only once the waveforms are made. */
function checkRecords(panel: Panel, report: Report): void {
  const { subframes, shape } = driverFor(panel);
  const { dcBudget, rate, volts } = panel;
  const most = Math.min(MAX_SUBFRAMES, Math.floor(MAX_PAYLOAD_BYTES / planeBytes(shape)), Math.floor(4000 * rate));
  if (subframes < 1 || subframes > most) {
    report(['waveform'], `the waveform is ${subframes} frames long; a record for this panel holds 1 to ${most}`);
  } else if (isEpaper(panel.scheme) && dcBudget !== false) {
    const [least, greatest] = [leastBudget(panel), Math.floor(((most - 1) * volts.drive) / rate)];
    if (dcBudget < least - 1e-9) {
      report(
        ['dcBudget'],
        `dcBudget is ${dcBudget} volt-seconds, but one update needs ${Math.ceil(least * 100 - 1e-6) / 100}. Raise it, or set it to false.`,
      );
    }
    if (dcBudget > greatest)
      report(['dcBudget'], `dcBudget is ${dcBudget} volt-seconds, but one record can balance at most ${greatest}`);
  }
}

/** Undefined once its mistakes are reported. */
export function compilePanel(file: PanelFile, climate: Climate): Panel | undefined {
  const mistakes: string[] = [];
  const report: Report = (path, message, at) => {
    mistakes.push(message);
    file.report(path, message, at);
  };
  const { settings } = file;
  const scheme = required(settings.scheme, ['scheme'], report);
  const width = required(settings.size?.width, ['size', 'width'], report);
  const height = required(settings.size?.height, ['size', 'height'], report);
  const isFactory = scheme === 'epd-factory';
  const drive = isFactory ? 0 : required(settings.volts?.drive, ['volts', 'drive'], report);
  const limit = isFactory ? 0 : required(settings.volts?.limit, ['volts', 'limit'], report);
  if (!scheme || !width || !height || drive === undefined || limit === undefined) return undefined;

  if (width * height > MAX_PIXELS)
    report(['size'], `a module of ${width}x${height} is over the limit of 4 million pixels`);
  checkSchemeKeys(settings, scheme, report);
  const { factory, updateMs } = (isFactory ? factoryPanel(settings, climate, report) : undefined) ?? {};
  if (isFactory && !factory) return undefined;
  const { waveform = {} } = settings;
  const rate = isFactory ? 1000 / updateMs! : (settings.rate ?? DEFAULT_RATE[scheme]);
  const layers = panelLayers({ scheme, factory }, settings.layers, report);
  const panel: Panel = {
    name: settings.name,
    scheme,
    width,
    height,
    pitch: settings.pitch ?? 25,
    rate,
    volts: panelVolts(scheme, drive, limit, settings.volts ?? {}, report),
    layers,
    colourLut: file.colourLut,
    order: settings.order ?? 'block',
    dither: settings.dither ?? false,
    reset: panelReset(settings.reset, report),
    restMs: settings.rest ?? factory?.makersRestMs ?? (isEpaper(scheme) ? 1000 : 0),
    dcBudget: settings.dcBudget ?? (isEpaper(scheme) && !isFactory ? 60 : false),
    onlyChanged: settings.onlyChanged ?? false,
    spatialDither: settings.spatialDither ?? false,
    grey: scheme === 'epd-grey' ? greyWaveform(waveform, climate, report) : undefined,
    threeColour: scheme === 'epd-three-colour' ? threeColourWaveform(waveform, rate, report) : undefined,
    factory,
    pins: panelPins(settings.pins ?? {}, layers, width * height, report),
    optics: settings.optics ?? {},
  };
  if (mistakes.length > 0 || (scheme === 'epd-grey' && !panel.grey)) return undefined;
  checkRecords(panel, report);
  return mistakes.at(0) === undefined ? panel : undefined;
}

export interface LoadedPanel {
  readonly panel: Panel;
  /** Its keys as written, with those that it inherits: a whole profile that extends no other. */
  readonly written: Readonly<Record<string, unknown>>;
  readonly files: readonly string[];
}

/** Reads a panel by path or bundled name, with what is needed to save a changed copy. */
export function loadPanelProfile(nameOrPath: string, temperature?: number): LoadedPanel {
  const problems: Problem[] = [];
  const file = new PanelFiles(problems).read(nameOrPath, '.');
  const panel = file && compilePanel(file, { temperature });
  if (!panel || problems.length > 0) throw new ProfileError(problems);
  return { panel, written: file.written, files: filesOf(file) };
}

/** Reads a panel by path or bundled name. Throws a ProfileError that lists every mistake. */
export function loadPanel(nameOrPath: string, temperature?: number): Panel {
  return loadPanelProfile(nameOrPath, temperature).panel;
}
