import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import type { Target } from '../../model/target.js';
import { SerialDevice } from '../../output/links/serial-device.js';
import { STATUS_EVERY_MS } from '../../stream/board-status.js';
import { hearQuestions, statusRecords } from './answers.js';
import { TcpOwner, type Connection } from './tcp-owner.js';
import { UdpOwner } from './udp-owner.js';
import type { VirtualBoard } from './virtual-board.js';

const SERIAL_RETRY_MS = 500;
/** A serial line that is silent this long in the middle of a record has lost the rest of it. */
const SERIAL_SILENCE_MS = 500;
/** Room for a large wall's burst of datagrams. The kernel may grant less. */
const RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024;

export interface BoardListener {
  /** Where it listens, if that is on IP. */
  readonly bound?: AddressInfo;
  close(): Promise<void>;
}

/** A listener that has a way back to the bridge. A record that cannot go at once is dropped. */
interface AnsweringListener extends BoardListener {
  answer?(record: Buffer): void;
}

type Log = (line: string) => void;
type Place = { readonly host: string; readonly port: number };

async function listenOnTcp({ host, port }: Place, owner: TcpOwner, log: Log): Promise<AnsweringListener> {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    const connection: Connection = {
      host: socket.remoteAddress ?? '',
      port: socket.remotePort ?? 0,
      send(record) {
        if (socket.writable && socket.writableLength === 0) socket.write(record);
      },
      close: () => void socket.destroy(),
    };
    sockets.add(socket);
    socket.on('data', (bytes) => owner.push(connection, bytes, performance.now()));
    // A reset is a close like any other.
    socket.on('error', () => undefined);
    socket.on('close', () => sockets.delete(socket) && owner.end(connection, performance.now()));
  });
  await once(server.listen(port, host), 'listening');
  server.on('error', (error) => log(`A connection was not accepted: ${causeOf(error)}.`));
  return {
    bound: server.address() as AddressInfo,
    answer(record) {
      // Closing with unread data resets a TCP connection and loses what is unsent, so a brief sender gets no answer.
      for (const connection of owner.connectionsSince(performance.now() - STATUS_EVERY_MS)) connection.send(record);
    },
    async close() {
      for (const socket of sockets) socket.destroy();
      sockets.clear();
      await once(server.close(), 'close');
    },
  };
}

async function listenOnUdp({ host, port }: Place, board: VirtualBoard, log: Log): Promise<BoardListener> {
  const { address, family } = await lookup(host, { verbatim: false });
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4');
  const owner = new UdpOwner(board);
  socket.on('message', (bytes, from) => owner.push(`${from.address}:${from.port}`, bytes, performance.now()));
  try {
    await once(socket.bind(port, address), 'listening');
  } catch (error) {
    socket.close();
    throw error;
  }
  socket.on('error', (error) => log(`A datagram was not received: ${causeOf(error)}.`));
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    log('The receive buffer could not be enlarged, so a large wall may lose datagrams.');
  }
  return { bound: socket.address(), close: () => new Promise((resolve) => socket.close(resolve)) };
}

/** The device must open at the start. After that it may come and go. */
function listenOnSerial(
  place: { path: string; baud: number },
  board: VirtualBoard,
  log: Log,
  status: (() => Buffer) | undefined,
): Promise<AnsweringListener> {
  return new Promise((resolve, reject) => {
    const isAsked = hearQuestions(board);
    let state: 'starting' | 'open' | 'away' = 'starting';
    let retry: NodeJS.Timeout | undefined;
    const silence = setTimeout(() => board.flush(), SERIAL_SILENCE_MS).unref();
    const close = (): Promise<void> => {
      clearTimeout(retry);
      clearTimeout(silence);
      return device.close(device.isWriting);
    };
    const answer = (record: Buffer): void => {
      if (state === 'open' && board.isAlone && !device.isWriting) device.write(record);
    };
    const open = (): SerialDevice =>
      new SerialDevice(place, {
        up() {
          if (state === 'away') log(`${place.path} is back.`);
          state = 'open';
          resolve({ close, answer });
        },
        heard(bytes) {
          board.push(bytes, performance.now());
          silence.refresh();
          if (status && isAsked(bytes) && !device.isWriting) device.write(status());
        },
        down(reason) {
          void device.close(false);
          if (state === 'starting') {
            reject(new Error(reason));
            return;
          }
          if (state === 'open') log(`Waiting for the device: ${reason}.`);
          state = 'away';
          board.end();
          retry = setTimeout(() => (device = open()), SERIAL_RETRY_MS);
        },
      });
    let device = open();
  });
}

async function openListener(
  target: Target,
  board: VirtualBoard,
  log: Log,
  status: (() => Buffer) | undefined,
): Promise<AnsweringListener> {
  try {
    if (target.kind === 'tcp') return await listenOnTcp(target, new TcpOwner(board, log, status !== undefined), log);
    if (target.kind === 'udp') return await listenOnUdp(target, board, log);
    if (target.kind === 'serial') return await listenOnSerial(target, board, log, status);
  } catch (error) {
    throw new RunError(`Cannot listen on ${target.text}: ${causeOf(error)}`, { cause: error });
  }
  throw new InputError(
    `A board listens on tcp://HOST:PORT, udp://HOST:PORT or serial:/dev/ttyACM0?baud=N, not on "${target.text}". ` +
      'To read a file or a pipe, use inspect.',
  );
}

/**
 * Feeds `board` from a TCP port, a UDP port or a serial device, on the clock of `performance.now()`.
 * Unless it is `silent`, it answers with its status on TCP and on a serial line: if it shares that, only when asked.
 * On TCP it then answers claims too.
 */
export async function listenAsBoard(
  target: Target,
  board: VirtualBoard,
  log: Log,
  { silent = false } = {},
): Promise<BoardListener> {
  const status = silent ? undefined : statusRecords(board);
  const line = await openListener(target, board, log, status);
  if (!status || !line.answer) return line;
  const timer = setInterval(() => line.answer?.(status()), STATUS_EVERY_MS).unref();
  return {
    bound: line.bound,
    close() {
      clearInterval(timer);
      return line.close();
    },
  };
}
