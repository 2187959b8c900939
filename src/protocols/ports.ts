import type { Protocol } from '../model/status.js';
import { ARTNET_PORT } from './artnet.js';
import { DDP_PORT } from './ddp.js';
import { SACN_PORT } from './sacn.js';

export const PORTS: Readonly<Record<Protocol, number>> = { artnet: ARTNET_PORT, sacn: SACN_PORT, ddp: DDP_PORT };

export function protocolOnPort(port: number): Protocol | undefined {
  return port === SACN_PORT ? 'sacn' : port === ARTNET_PORT ? 'artnet' : port === DDP_PORT ? 'ddp' : undefined;
}
