// The floor for delay on this computer: it writes one byte as each frame's sixth packet comes, and does nothing else.
import { createSocket } from 'node:dgram';
import { writeSync } from 'node:fs';

let packets = 0;
const socket = createSocket('udp4');
socket.on('message', () => ++packets % 6 === 0 && writeSync(1, '.'));
socket.bind(5568, () => console.error('Listening'));
setTimeout(() => socket.close(), 600_000);
