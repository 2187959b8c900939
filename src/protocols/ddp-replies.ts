const HEADER_BYTES = 10;
const STATUS_ID = 251;
/** Version 1, with the query flag and without the reply flag. */
const [QUERY_MASK, QUERY] = [0xc6, 0x42];
/** Version 1, with the reply flag, and the push flag that marks a reply's last packet. */
const LAST_REPLY = 0x45;

export interface DdpStatus {
  /** Maker, model and version. */
  readonly man: string;
  readonly mod: string;
  readonly ver: string;
  /** True for a device that shows a frame when it is pushed. */
  readonly push: boolean;
}

/** True for the packet with which xLights' Discover looks for devices. */
export function isDdpStatusQuery(packet: Uint8Array): boolean {
  return packet.length >= HEADER_BYTES && (packet[0]! & QUERY_MASK) === QUERY && packet[3] === STATUS_ID;
}

export function encodeDdpStatus(status: DdpStatus): Buffer {
  const json = Buffer.from(JSON.stringify({ status }));
  const header = Buffer.from([LAST_REPLY, 0, 0, STATUS_ID, 0, 0, 0, 0, json.length >> 8, json.length & 0xff]);
  return Buffer.concat([header, json]);
}
