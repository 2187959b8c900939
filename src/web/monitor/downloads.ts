import type { WallSummary } from '../../control/messages.js';
import { request, showFailure } from './api.js';
import { byId, html, onPress, show } from './dom.js';

const TITLES: Readonly<Record<string, string>> = {
  csv: 'Patch sheet',
  qlcplus: 'QLC+',
  gdtf: 'GDTF',
  mvr: 'MVR',
  ofl: 'Open Fixture Library',
  xlights: 'xLights',
};
const KEEP_FILE_MS = 60_000;

/** Fetched, not linked, so that a refusal is shown on the page. */
export async function download(path: string): Promise<void> {
  const response = await request('GET', path);
  if (!response) return;
  const name = /UTF-8''(.+)$/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? 'download';
  const file = await response.blob().catch(() => showFailure('The download was cut off.'));
  if (!file) return;
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
}

export class DownloadsView {
  private formats: readonly string[] = [];
  private readonly busy = new Set<string>();

  constructor() {
    onPress('download', (format) => void this.download(format));
  }

  setWall({ downloads }: WallSummary): void {
    this.formats = downloads;
    byId('downloads-card').hidden = downloads.length === 0;
    this.show();
  }

  private async download(format: string): Promise<void> {
    if (this.busy.has(format)) return;
    this.busy.add(format);
    this.show();
    await download(`/api/downloads/${encodeURIComponent(format)}`);
    this.busy.delete(format);
    this.show();
  }

  private show(): void {
    const buttons = this.formats.map((format) => {
      const attributes = { type: 'button', 'data-download': format, 'aria-disabled': this.busy.has(format) };
      return html('button', attributes, TITLES[format] ?? format);
    });
    show(byId('downloads'), ...buttons);
  }
}
