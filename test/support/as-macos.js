// Preloaded into a bridge on Linux, this gives its sockets the habit of macOS: each hears only the groups it has joined.
import { Socket } from 'node:dgram';
import koffi from 'koffi';

const setsockopt = koffi.load('libc.so.6').func('int setsockopt(int, int, int, void *, uint32_t)');
const [IPPROTO_IP, IP_MULTICAST_ALL] = [0, 49];
const { bind } = Socket.prototype;

Object.defineProperty(process, 'platform', { value: 'darwin' });
Socket.prototype.bind = function (...args) {
  this.once('listening', () => {
    const { handle } =
      this[Object.getOwnPropertySymbols(this).find(({ description }) => description === 'state symbol')];
    if (setsockopt(handle.fd, IPPROTO_IP, IP_MULTICAST_ALL, Int32Array.of(0), 4) < 0) throw new Error('setsockopt');
  });
  return bind.apply(this, args);
};
