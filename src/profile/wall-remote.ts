import type { z } from 'zod';
import { nearest } from '../common/text.js';
import { isUrlOf, MQTT_SCHEMES, variableOf, WEB_SCHEMES, type RemoteSettings } from '../model/remote.js';
import { WARNINGS } from '../model/warnings.js';
import type { remoteKeys } from './remote-schema.js';
import { keyName } from './shape.js';
import type { KeyPath, ProfileSource } from './source.js';

const TOKENS = ['EWD_TOKEN', 'EWD_WATCH_TOKEN'];

type Settings = z.output<z.ZodObject<typeof remoteKeys>>;

function checkSecret(
  source: ProfileSource,
  path: KeyPath,
  written: string | undefined,
  schemes?: readonly string[],
): void {
  if (written === undefined) return;
  const variable = variableOf(written);
  if (variable !== undefined && (!/^EWD_[A-Z\d_]+$/.test(variable) || TOKENS.includes(variable)))
    source.report(path, `${keyName(path)} may name only a variable in capitals that begins with EWD_, and not a token`);
  if (variable === undefined && schemes && !isUrlOf(schemes, written))
    source.report(
      path,
      `${keyName(path)} must be env:NAME, or a URL that starts with ${schemes.map((each) => `${each}://`).join(' or ')}`,
    );
}

/** A code that is mistyped would match nothing, and nobody would hear of the fault. */
function readCode(source: ProfileSource, path: KeyPath, written: string): string {
  const code = written.trim().toLowerCase();
  if (Object.hasOwn(WARNINGS, code)) return code;
  const near = nearest(code, Object.keys(WARNINGS));
  const cure = near === undefined ? 'The manual lists them under Warnings.' : `Did you mean "${near}"?`;
  source.report(path, `no warning has the code "${written}". ${cure}`);
  return code;
}

export function compileRemote(source: ProfileSource, settings: Settings, wallName: string): RemoteSettings | undefined {
  const { alerts = [], heartbeat, osc, mqtt } = settings;
  if (alerts.length === 0 && !heartbeat && !osc && !mqtt) return undefined;
  for (const [index, { webhook }] of alerts.entries())
    checkSecret(source, ['alerts', index, 'webhook'], webhook, WEB_SCHEMES);
  checkSecret(source, ['heartbeat', 'url'], heartbeat?.url, WEB_SCHEMES);
  checkSecret(source, ['mqtt', 'url'], mqtt?.url, MQTT_SCHEMES);
  for (const key of ['username', 'password'] as const) checkSecret(source, ['mqtt', key], mqtt?.[key]);
  const topic =
    mqtt?.topic?.replace(/(?<=.)\/+$/, '') ?? `ewd/${wallName.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-')}`;
  return {
    alerts: alerts.map(({ webhook, after: afterMs = 30_000, on }, index) => ({
      webhook,
      afterMs,
      codes: on?.map((code) => readCode(source, ['alerts', index, 'on'], code)),
    })),
    heartbeat: heartbeat && { url: heartbeat.url, everyMs: heartbeat.every ?? 60_000 },
    osc,
    mqtt: mqtt && { ...mqtt, topic },
  };
}
