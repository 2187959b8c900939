import { createSocket, type Socket } from 'node:dgram';
import { fromBuffer, type OscMessageOutput, type OscPacketOutput } from 'osc-min';
import { causeOf } from '../common/errors.js';
import type { Warning } from '../model/status.js';
import { ChosenInterfaces } from '../net/chosen-interfaces.js';
import { isLevel, numberOf, truthOf, type Adapter, type RemoteCommand } from './adapter.js';
import type { CommandQueue } from './commands.js';

export interface OscSettings {
  readonly port: number;
  readonly bind: string | undefined;
  readonly interfaces: readonly string[];
}

const PLAY = '/ewd/play';

/** A bundle's time is not waited for, since a desk's clock seldom agrees with a sign's. */
const messagesIn = (packet: OscPacketOutput): OscMessageOutput[] =>
  packet.oscType === 'bundle' ? packet.elements.flatMap(messagesIn) : [packet];

/** Gives a command, nothing for a button's release, or what the address takes. */
function commandOf({ address, args }: OscMessageOutput): RemoteCommand | undefined | string {
  const [first, second] = args;
  if (address === '/ewd/master') {
    const number = numberOf(first?.value) ?? NaN;
    const level = first?.type === 'float' || first?.type === 'double' ? Math.round(number * 255) : number;
    return isLevel(level) ? ['setMaster', { level }] : 'it takes a float from 0 to 1, or an integer from 0 to 255';
  }
  if (address === '/ewd/blackout') {
    const blackout = truthOf(first?.value);
    return blackout === undefined ? 'it takes true or false' : ['setMaster', { blackout }];
  }
  const isNamed = address === PLAY && typeof first?.value === 'string';
  if (address !== '/ewd/stop' && address !== PLAY && !address.startsWith(`${PLAY}/`))
    return 'the addresses are /ewd/master, /ewd/blackout, /ewd/play and /ewd/stop';
  if (truthOf((isNamed ? second : first)?.value) === false) return undefined;
  if (address === '/ewd/stop') return ['stopClip'];
  if (isNamed) return ['playClip', { clip: first.value }];
  return address === PLAY ? "it takes a clip's name" : ['playClip', { clip: address.slice(PLAY.length + 1) }];
}

/** Takes the show's controls by OSC, over UDP. */
export class Osc implements Adapter {
  warning: Warning | undefined;

  readonly #settings: OscSettings;
  readonly #commands: CommandQueue;
  readonly #interfaces: ChosenInterfaces;
  #socket: Socket | undefined;
  #messages = 0;

  constructor(settings: OscSettings, commands: CommandQueue) {
    this.#settings = settings;
    this.#commands = commands;
    this.#interfaces = new ChosenInterfaces(undefined, () => undefined);
  }

  get status(): Adapter['status'] {
    return { osc: { port: this.#settings.port, messages: this.#messages, unusable: this.#commands.unusable } };
  }

  /** A port that could not be opened is tried again each time. */
  update(): void {
    const { port, bind, interfaces } = this.#settings;
    this.#interfaces.update(bind === undefined ? interfaces : []);
    if (this.#socket) return;
    const socket = (this.#socket = createSocket('udp4'));
    socket.on('message', (packet, { address }) => this.#receive(packet, address));
    socket.on('error', (error) => {
      const cure = 'Close the program that has it, or change osc.port.';
      this.warning = { code: 'osc-failed', message: `OSC cannot listen on UDP port ${port}: ${causeOf(error)}.`, cure };
      void this.close();
    });
    socket.bind(port, bind, () => (this.warning = undefined));
  }

  close(): Promise<void> {
    const socket = this.#socket;
    this.#socket = undefined;
    return new Promise((resolve) => (socket ? socket.close(resolve) : resolve()));
  }

  #receive(packet: Buffer, address: string): void {
    const arrival = { address, port: 0, atMs: 0, destination: undefined, interfaceName: undefined };
    let messages: OscMessageOutput[] = [];
    try {
      if (this.#interfaces.accepts(arrival)) messages = messagesIn(fromBuffer(packet));
      else this.#commands.refuse(`from ${address}`, 'it is not on a network of input.interfaces');
    } catch {
      this.#commands.refuse(`from ${address}`, 'it is not OSC, or it is cut short');
    }
    for (const message of messages) {
      this.#messages++;
      const command = commandOf(message);
      if (typeof command === 'string') this.#commands.refuse(message.address, command);
      else if (command) this.#commands.add(message.address, command);
    }
  }
}
