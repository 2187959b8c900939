import { formatDuration } from '../../common/duration.js';
import type { CommandTable } from '../../model/factory-panel.js';
import { pause, type SpiPort } from '../bus/spi-port.js';
import { bootClockMs, holdFor } from '../clock.js';
import { PanelFault } from '../faults.js';
import { fillGlass, packRows } from '../picture.js';
import { parseSteps, parseUpdate } from '../steps.js';
import type { Controller, Update } from './controller.js';

const RESET_PULSE_MS = 2;
const BUSY_STARTS_WITHIN_MS = 500;
const POWER_DOWN_WAIT_MS = 200;

/** A controller with a data/command line, which is sent the steps of its panel's table. */
export class TableController implements Controller {
  readonly #port: SpiPort;
  #table: CommandTable | undefined;

  constructor(port: SpiPort) {
    this.#port = port;
  }

  async update({ picture, before }: Update, starting: () => void): Promise<void> {
    const { levels, timeoutMs } = picture.factory;
    const table = (this.#table = picture.factory.table!);
    const text = (before && table.quick) ?? table.full;
    const needs = { levels, bitsPerPixel: table.bitsPerPixel, hasOld: before !== undefined };
    const steps = [...parseUpdate(text, needs), ...parseSteps(table.sleep)];
    const firstPicture = steps.find(({ kind }) => kind === 'picture');
    for (const [index, step] of steps.entries()) {
      if (step === firstPicture) starting();
      switch (step.kind) {
        case 'reset':
          await this.#port.reset(table.resetMs, RESET_PULSE_MS);
          break;
        case 'command':
          this.#send(step.command, step.data);
          break;
        case 'picture': {
          const pixels = fillGlass(step.isOld ? before! : picture, table, step.codes);
          this.#send(step.command, packRows(pixels, table.width, table.bitsPerPixel));
          break;
        }
        case 'delay':
          // While other panels were being sent their pictures, a short refresh could start and end unseen.
          if (steps[index + 1]?.kind === 'refresh') holdFor(step.ms);
          else await pause(step.ms);
          break;
        case 'refresh':
          this.#requireBusy(table);
          await this.#wait(table, timeoutMs);
          break;
        case 'wait':
          await this.#wait(table, timeoutMs);
      }
    }
  }

  async powerDown(): Promise<void> {
    if (!this.#table) return;
    await this.#port.reset(this.#table.resetMs, RESET_PULSE_MS);
    for (const step of parseSteps(this.#table.sleep)) {
      if (step.kind === 'command') this.#send(step.command, step.data);
      else if (step.kind === 'wait') await pause(POWER_DOWN_WAIT_MS);
    }
  }

  close(): void {
    this.#port.close();
  }

  #send(command: number, data: Uint8Array): void {
    this.#port.write(Uint8Array.of(command), 0);
    if (data.length > 0) this.#port.write(data, 1);
  }

  #requireBusy({ busyLevel }: CommandTable): void {
    const { busy } = this.#port;
    const endMs = bootClockMs() + BUSY_STARTS_WITHIN_MS;
    while (busy.get() !== busyLevel) {
      holdFor(1);
      if (bootClockMs() < endMs) continue;
      throw new PanelFault(
        `BUSY (${busy.name}) never started, so no panel is answering. Check the ribbon cable, the panel's power, ` +
          'and that the target gives the lines that it is wired to',
      );
    }
  }

  async #wait({ busyLevel }: CommandTable, timeoutMs: number): Promise<void> {
    if (await this.#port.waitWhile(busyLevel, timeoutMs)) return;
    throw new PanelFault(
      `BUSY (${this.#port.busy.name}) never ended in ${formatDuration(timeoutMs)}. Check that the ribbon cable is in ` +
        'and the right way round, and that the profile names this very panel and version',
    );
  }
}
