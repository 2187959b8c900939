// The parts that we use of two packages that ship no types.

declare module 'artnet' {
  interface Artnet {
    readonly data: number[][];
    send(universe: number, whole: boolean, done: (error: Error | null) => void): void;
    on(event: 'error', listener: (error: Error) => void): void;
    close(): void;
  }
  export default function artnet(options: { host: string; port: number; sendAll: boolean }): Artnet;
}

declare module 'e131' {
  interface Packet {
    readonly Options: { readonly TERMINATED: number };
    setCID(cid: Buffer): void;
    setSourceName(name: string): void;
    setUniverse(universe: number): void;
    setPriority(priority: number): void;
    setOption(option: number, state: boolean): void;
    getSlotsData(): Buffer;
  }
  interface Client {
    host: string;
    readonly _socket: import('node:dgram').Socket;
    createPacket(slots: number): Packet;
    send(packet: Packet, done: () => void): void;
  }
  const e131: { Client: new (host: string, port: number) => Client };
  export default e131;
}
