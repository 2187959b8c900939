// A URL or a password here is as the profile writes it, so it may be `env:NAME`. None may be logged or shown.

export interface AlertSettings {
  readonly webhook: string;
  readonly afterMs: number;
  /** Absent: every warning. */
  readonly codes?: readonly string[];
}

export interface HeartbeatSettings {
  readonly url: string;
  readonly everyMs: number;
}

export interface MqttSettings {
  readonly url: string;
  readonly topic: string;
  readonly username?: string;
  readonly password?: string;
}

/** How a wall tells other computers of itself, and takes commands from them. */
export interface RemoteSettings {
  readonly alerts: readonly AlertSettings[];
  readonly heartbeat?: HeartbeatSettings;
  readonly osc?: { readonly port: number };
  readonly mqtt?: MqttSettings;
}

export interface RemoteStatus {
  /** For each webhook in turn, the posts that have yet to reach it. */
  readonly alerts?: readonly { readonly waiting: number }[];
  readonly osc?: { readonly port: number; readonly messages: number; readonly unusable: number };
  readonly mqtt?: { readonly connected: boolean; readonly unusable: number };
}

export const WEB_SCHEMES = ['http', 'https'];
export const MQTT_SCHEMES = ['mqtt', 'mqtts', 'ws', 'wss'];

/** The variable that `env:NAME` stands for. */
export const variableOf = (written: string): string | undefined => /^env:\s*(.*)$/is.exec(written)?.[1];

export const isUrlOf = (schemes: readonly string[], text: string): boolean =>
  URL.canParse(text) && schemes.includes(new URL(text).protocol.slice(0, -1)) && new URL(text).hostname !== '';
