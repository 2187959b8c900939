import type { Notify } from '../../../common/notice.js';
import { pause } from '../../../common/sharing.js';
import { hasTrueColour, TerminalScreen } from '../../../control/terminal/terminal.js';
import type { MonitorThread } from '../../../control/monitor-thread.js';
import { jsonLine } from '../../print.js';

export type LogFormat = 'text' | 'json';

/** Log lines that nobody is reading are dropped past this, so that they cannot fill memory. */
const MAX_UNREAD_BYTES = 1024 * 1024;
const FRAME_MS = 66;
const RETRY_MS = 1000;
const LEAST_PICTURE_ROWS = 4;
/** Around the code and the picture: the lines that follow the code, the status and a warning. */
const TEXT_ROWS = 8;

/** What `run` shows: log lines, and in a terminal, the wall and a status line under them. */
export class RunDisplay {
  readonly #format: LogFormat;
  readonly #screen = new TerminalScreen(process.stderr);
  #codeRows = 0;
  #isClosed = false;

  constructor(format: LogFormat) {
    this.#format = format;
    // Node waits for a terminal by default, so Ctrl-S or a stalled SSH link would stop the show.
    const { _handle: handle } = process.stderr as { _handle?: { setBlocking?(isBlocking: boolean): void } };
    if (process.stderr.isTTY && process.platform !== 'win32') handle?.setBlocking?.(false);
  }

  readonly notify: Notify = (notice) => {
    if (process.stderr.writableLength > MAX_UNREAD_BYTES) return;
    if (this.#format === 'json') process.stderr.write(jsonLine(notice));
    else this.#screen.log(notice.message);
  };

  /** Shows an address as a QR code. A log that is not on a terminal gets none. */
  async showCode(url: string): Promise<void> {
    if (!this.#isOnScreen) return;
    const lines = (await import('./qr-code.js')).qrLines(url, process.stderr.hasColors(256));
    process.stderr.write(`Scan this with a phone on the same network:\n${lines.join('\n')}\n`);
    this.#codeRows = lines.length;
  }

  watch(monitor: MonitorThread): void {
    if (this.#isOnScreen) void this.#keepDrawing(monitor);
  }

  close(): void {
    this.#isClosed = true;
    this.#screen.close();
  }

  get #isOnScreen(): boolean {
    return process.stderr.isTTY && this.#format === 'text' && process.env.TERM !== 'dumb';
  }

  /** Half of the terminal is left for the log, and more if a code must stay in sight. */
  #pictureRows(): number {
    const rows = process.stderr.rows || 24;
    const usual = Math.max(8, Math.floor(rows / 2));
    if (this.#codeRows === 0) return usual;
    const spare = rows - this.#codeRows - TEXT_ROWS;
    return spare < LEAST_PICTURE_ROWS ? 0 : Math.min(usual, spare);
  }

  async #keepDrawing(monitor: MonitorThread): Promise<void> {
    const trueColour = hasTrueColour();
    while (!this.#isClosed) {
      const frame = pause(FRAME_MS);
      const space = { columns: process.stderr.columns || 80, rows: this.#pictureRows(), trueColour };
      await monitor.terminalLines(space).then(
        (lines) => this.#screen.draw(lines),
        () => pause(RETRY_MS),
      );
      await frame;
    }
  }
}
