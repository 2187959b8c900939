import { limitNotices } from '../common/limit-notices.js';
import type { Notify } from '../common/notice.js';
import { shortHash } from '../epaper/state-path.js';
import type { RemoteSettings, RemoteStatus } from '../model/remote.js';
import type { Warning } from '../model/status.js';
import type { Adapter, SendCommand, WallReport } from './adapter.js';
import { AlertFile } from './alert-file.js';
import { CommandQueue } from './commands.js';
import type { OscSettings } from './osc.js';
import { request } from './request.js';
import { Heartbeat, Webhook } from './webhook.js';

export type AdapterSettings = Omit<RemoteSettings, 'osc'> & {
  readonly osc?: OscSettings;
  /** How the path of each webhook's file in the state folder begins. */
  readonly alertFiles?: string;
};

/** The adapters that a wall's settings call for. Those that a reload leaves as they were go on undisturbed. */
export class Adapters {
  readonly #send: SendCommand;
  readonly #notify: Notify;
  /** By their settings. A webhook is known by its URL, and its place among those that share it. */
  #running = new Map<string, Adapter>();

  constructor(send: SendCommand, notify: Notify) {
    this.#send = send;
    this.#notify = limitNotices(notify, () => performance.now());
  }

  /** A call must wait for the last one. */
  async update(settings: AdapterSettings, report: WallReport): Promise<{ status: RemoteStatus; warnings: Warning[] }> {
    const wanted = this.#wanted(settings);
    for (const [key, adapter] of this.#running) if (!wanted.has(key)) await adapter.close();
    const running = new Map<string, Adapter>();
    for (const [key, start] of wanted) running.set(key, this.#running.get(key) ?? (await start()));
    this.#running = running;
    const adapters = [...running.values()];
    for (const adapter of adapters) adapter.update(report, performance.now());
    const alerts = adapters.flatMap(({ status }) => status?.alerts ?? []);
    const status = adapters.reduce<RemoteStatus>((all, adapter) => ({ ...all, ...adapter.status }), {});
    return {
      status: { ...status, ...(alerts.length > 0 && { alerts }) },
      warnings: adapters.flatMap(({ warning }) => warning ?? []),
    };
  }

  /** For each webhook, why it did not take a test, or null. */
  testAlerts(): Promise<(string | null)[]> {
    return Promise.all(
      [...this.#running.values()].filter((each) => each instanceof Webhook).map((each) => each.test()),
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.#running.values()].map(async (adapter) => adapter.close()));
  }

  #wanted(settings: AdapterSettings): Map<string, () => Adapter | Promise<Adapter>> {
    const { alerts, alertFiles, heartbeat, osc, mqtt } = settings;
    const wanted = new Map<string, () => Adapter | Promise<Adapter>>();
    const queue = (protocol: 'OSC' | 'MQTT'): CommandQueue => new CommandQueue(protocol, this.#send, this.#notify);
    for (const alert of alerts) {
      const key = `${alerts.filter(({ webhook }) => webhook === alert.webhook).indexOf(alert)} ${alert.webhook}`;
      const running = this.#running.get(key);
      if (running instanceof Webhook) running.settings = alert;
      const file = (): AlertFile | undefined =>
        alertFiles === undefined ? undefined : new AlertFile(`${alertFiles}-${shortHash(key)}.json`);
      wanted.set(key, () => new Webhook(alert, request, this.#notify, file()));
    }
    if (heartbeat) wanted.set(JSON.stringify(heartbeat), () => new Heartbeat(heartbeat, request));
    if (osc) wanted.set(JSON.stringify(osc), async () => new (await import('./osc.js')).Osc(osc, queue('OSC')));
    if (mqtt) wanted.set(JSON.stringify(mqtt), async () => new (await import('./mqtt.js')).Mqtt(mqtt, queue('MQTT')));
    return wanted;
  }
}
