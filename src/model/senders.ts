import type { Protocol } from './status.js';

/** Art-Net and DDP have no priority of their own. */
export const DEFAULT_PRIORITY = 100;

/** The silence after which a desk is lost. An unchanging Art-Net source may repeat only every 4 s. */
export const LOSS_MS: Readonly<Record<Protocol, number>> = { artnet: 10_000, sacn: 2500, ddp: 2500 };

/** The demo's CID. It is fixed, so that a recording of the demo gives way as the demo did. */
export const DEMO_CID = Uint8Array.from(Buffer.from('e3d0b21d6e0a4d5c9a71de3000000001', 'hex'));

/** `key` is an sACN CID, or an Art-Net or DDP address. */
export const senderId = (protocol: Protocol, key: string): string => `${protocol}:${key}`;
