import { createSocket, type Socket } from 'node:dgram';
import { WANTED_BUFFER_BYTES } from './reader.js';

/** A bound socket that shares its port, as QLC+ and olad on the same computer need it to. */
export function bindSocket(port: number, address: string): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const socket = createSocket({ type: 'udp4', reuseAddr: port !== 0 });
    socket.once('error', (error) => {
      socket.close();
      reject(error);
    });
    socket.bind(port, address, () => {
      // After binding, an error is about one datagram, and the socket lives on.
      socket.removeAllListeners('error').on('error', () => undefined);
      resolve(socket);
    });
  });
}

/** Asks for a large receive buffer, and gives the size that the system granted. */
export function enlargeReceiveBuffer(socket: Socket): number {
  // Linux trims a request that is too large; other systems refuse it.
  for (let bytes = WANTED_BUFFER_BYTES; bytes > socket.getRecvBufferSize(); bytes /= 2) {
    try {
      socket.setRecvBufferSize(bytes);
      break;
    } catch {
      continue;
    }
  }
  return socket.getRecvBufferSize();
}
