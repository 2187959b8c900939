// The floor for any receiver on node:dgram: it copies each packet's slots, and does nothing else.
import { createSocket } from 'node:dgram';

const slots = Buffer.alloc(8192 * 512);
const socket = createSocket({ type: 'udp4', recvBufferSize: 64 << 20 });
socket.on('message', (packet) => packet.copy(slots, packet.readUInt16BE(113) * 512, 126));
socket.bind(5568, () => console.error('Listening'));
setTimeout(() => socket.close(), 600_000);
