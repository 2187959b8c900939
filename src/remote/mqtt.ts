import { setTimeout as delay } from 'node:timers/promises';
import type { MqttClient } from 'mqtt';
import { errorCode, InputError } from '../common/errors.js';
import { MQTT_SCHEMES, type MqttSettings } from '../model/remote.js';
import type { Warning } from '../model/status.js';
import { isLevel, numberOf, secretOf, truthOf, type Adapter, type RemoteCommand, type WallReport } from './adapter.js';
import type { CommandQueue } from './commands.js';
import { discovery, NO_CLIP } from './home-assistant.js';
import { causeWithoutUrl } from './request.js';

const GOODBYE_MS = 1000;
const MAX_PAYLOAD_BYTES = 1024;
/** The broker's codes for a wrong name or password, and for a user who is not allowed in. */
const LOGIN_REFUSED = [4, 5];

/** Gives a command, or what the topic takes. */
function commandOf(setting: string, text: string, clips: readonly string[]): RemoteCommand | string {
  const number = numberOf(text);
  const blackout = truthOf(text);
  if (setting === 'master')
    return isLevel(number) ? ['setMaster', { level: number }] : 'it takes a whole number from 0 to 255';
  if (setting === 'blackout') return blackout === undefined ? 'it takes true or false' : ['setMaster', { blackout }];
  if (setting === 'temperature')
    return number === undefined ? 'it takes degrees Celsius' : ['setTemperature', { celsius: number }];
  if (setting !== 'play') return 'the settings are master, blackout, play and temperature';
  return ['', 'stop', NO_CLIP].includes(text) && !clips.includes(text) ? ['stopClip'] : ['playClip', { clip: text }];
}

function statusOf({ clips, healthy, warnings, ...report }: WallReport): string {
  const { playing } = report;
  const choice = playing && playing.by !== 'schedule' ? clips.find((name) => name === playing.clip) : undefined;
  const listed = warnings.map(({ code, message, cure, modules }) => ({ code, message, cure, modules }));
  return JSON.stringify({ ...report, choice: choice ?? NO_CLIP, problem: !healthy, warnings: listed });
}

/** Keeps a wall's status on a broker, and takes the show's controls from it. */
export class Mqtt implements Adapter {
  warning: Warning | undefined;

  readonly #topic: string;
  readonly #commands: CommandQueue;
  readonly #started: Promise<void>;
  #client: MqttClient | undefined;
  #report: WallReport | undefined;
  /** What the broker has been given on this connection, by topic. */
  readonly #retained = new Map<string, string>();
  #unconfirmed = 0;
  #cause: string | undefined;

  constructor(settings: MqttSettings, commands: CommandQueue) {
    this.#topic = settings.topic;
    this.#commands = commands;
    this.#started = this.#connect(settings).catch((error: unknown) => {
      if (errorCode(error) !== 'ERR_MODULE_NOT_FOUND') this.#warn(causeWithoutUrl(error));
      else
        this.#warn(
          'the optional package mqtt is not installed',
          'Run "npm install mqtt" where ewd-bridge is installed, and start it again.',
        );
    });
  }

  get status(): Adapter['status'] {
    return { mqtt: { connected: this.#client?.connected ?? false, unusable: this.#commands.unusable } };
  }

  update(report: WallReport): void {
    this.#report = report;
    this.#publish();
  }

  /** The broker sends a will only for a connection that breaks, so a clean stop must say so itself. */
  async close(): Promise<void> {
    await this.#started;
    const client = this.#client;
    this.#client = undefined;
    if (client?.connected) {
      const goodbye = client.publishAsync(`${this.#topic}/availability`, 'offline', { retain: true, qos: 1 });
      await Promise.race([goodbye.catch(() => undefined), delay(GOODBYE_MS, undefined, { ref: false })]);
    }
    client?.end(true);
  }

  #warn(cause: string, cure = 'Check the broker and the mqtt key. The bridge keeps trying.'): void {
    this.warning = { code: 'mqtt-down', message: `The MQTT broker is not reached: ${cause}.`, cure };
  }

  async #connect({ url, username, password }: MqttSettings): Promise<void> {
    const { connect } = (await import('mqtt')).default;
    const address = secretOf(url, MQTT_SCHEMES);
    if (password !== undefined && username === undefined && new URL(address).username === '')
      throw new InputError('a password needs a username');
    const client = (this.#client = connect(address, {
      ...(username !== undefined && { username: secretOf(username) }),
      ...(password !== undefined && { password: secretOf(password) }),
      will: { topic: `${this.#topic}/availability`, payload: Buffer.from('offline'), retain: true, qos: 1 },
      keepalive: 15,
      connectTimeout: 8000,
      reconnectPeriod: 2000,
      reconnectOnConnackError: true,
      queueQoSZero: false,
      resubscribe: false,
      // Its own log would show the URL wherever DEBUG is set.
      log: () => undefined,
    }));
    client.on('connect', () => {
      [this.warning, this.#cause, this.#unconfirmed] = [undefined, undefined, 0];
      this.#retained.clear();
      client.subscribe([`${this.#topic}/set/+`, `${this.#topic}/availability`], () => undefined);
      this.#publish();
    });
    client.on('error', (error) => {
      const isLogin = 'code' in error && LOGIN_REFUSED.includes(error.code);
      this.#cause = isLogin ? 'it refuses the user name or the password' : causeWithoutUrl(error);
    });
    client.on('close', () => this.#warn(this.#cause ?? 'the connection has closed'));
    client.on('message', (topic, payload, { retain }) => {
      if (topic !== `${this.#topic}/availability`) this.#receive(topic, payload, retain);
      // After a power cut, the broker may notice the last connection's end, and send its will, well into this one.
      else if (!retain && payload.toString() === 'offline') this.#retained.delete(topic);
    });
  }

  #receive(topic: string, payload: Buffer, isRetained: boolean): void {
    const setting = topic.slice(topic.lastIndexOf('/') + 1);
    // A command from long ago must not undo later ones at each new connection. The last temperature still holds.
    if (isRetained && setting !== 'temperature') return;
    const text = payload.toString('utf8', 0, MAX_PAYLOAD_BYTES).trim();
    const command = commandOf(setting, text, this.#report?.clips ?? []);
    if (typeof command === 'string') this.#commands.refuse(topic, command);
    else this.#commands.add(topic, command);
  }

  /** Sends what has changed, and only once the last has left, so that a slow broker builds no queue. */
  #publish(): void {
    const [client, report] = [this.#client, this.#report];
    if (!client?.connected || !report || this.#unconfirmed > 0) return;
    const messages = [
      discovery(this.#topic, report),
      { topic: `${this.#topic}/status`, payload: statusOf(report) },
      { topic: `${this.#topic}/availability`, payload: 'online' },
    ].filter(({ topic, payload }) => this.#retained.get(topic) !== payload);
    this.#unconfirmed = messages.length;
    for (const { topic, payload } of messages) {
      this.#retained.set(topic, payload);
      client.publish(topic, payload, { retain: true }, () => {
        if (--this.#unconfirmed === 0) setImmediate(() => this.#publish());
      });
    }
  }
}
