import type { Rights, SavedVersion, WallSummary } from '../../control/messages.js';
import { address, request } from './api.js';
import { byId, html, onPress, show, showList, type Child } from './dom.js';
import { download } from './downloads.js';

function howToSave({ isEditable, mayChange, maySave }: Rights): Child[] {
  if (!mayChange) return ['This address only watches the wall.'];
  if (!isEditable)
    return ['To place modules, or to change the wall from here, run ', html('code', '', 'ewd-bridge setup'), '.'];
  return maySave ? [] : ['To change the wall from here, open the address with the token that the bridge printed.'];
}

function versionItem({ name, replacedAt }: SavedVersion): Element {
  const until = `Until ${new Date(replacedAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' })}`;
  const attributes = { type: 'button', 'data-version': name, 'aria-label': `Go back: ${until}` };
  return html('li', 'line', until, html('button', attributes, 'Go back'));
}

/** Lets a button choose a file. */
function onFile(id: string, accept: string, use: (file: File) => void): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', accept });
  input.addEventListener('change', () => {
    const file = input.files?.[0];
    input.value = '';
    if (file) use(file);
  });
  byId(id).addEventListener('click', () => input.click());
}

/** The way to the guide, the backup, the idle picture and earlier versions. */
export class SetUpView {
  private readonly versions = byId('versions-part') as HTMLDetailsElement;

  constructor() {
    (byId('guide') as HTMLAnchorElement).href = address('/setup').href;
    byId('back-up').addEventListener('click', () => void download('/api/backup'));
    byId('idle-remove').addEventListener(
      'click',
      () => void this.save('DELETE', '/api/idle', 'The idle picture is off.'),
    );
    onFile('idle-upload', 'image/png,image/jpeg,image/gif', (file) => {
      void this.save('PUT', '/api/idle', 'Saved. The picture shows when no console drives the wall.', file);
    });
    onFile('restore', '.zip,application/zip', (file) => {
      if (confirm(`Replace this wall with the one in ${file.name}?`))
        void this.save('PUT', '/api/backup', 'Restored.', file);
    });
    onPress('version', (name) => void this.goBack(name));
    this.versions.addEventListener('toggle', () => void this.listVersions());
  }

  /** A wall also comes after each restart of the bridge, which may have changed what this page may do. */
  async setWall({ idlePicture, hasFiles }: WallSummary): Promise<void> {
    show(byId('idle-title'), 'Idle picture: ', html('bdi', '', idlePicture ?? 'none'));
    byId('idle-remove').hidden = idlePicture === null;
    const rights = (await (await fetch(address('/api/rights')).catch(() => undefined))?.json()) as Rights | undefined;
    if (!rights) return;
    document.body.classList.toggle('watching', !rights.mayChange);
    document.body.classList.toggle('saving', rights.maySave);
    byId('setup-card').hidden = !hasFiles;
    show(byId('setup-how'), ...howToSave(rights));
    await this.listVersions();
  }

  private async listVersions(): Promise<void> {
    const response = this.versions.open && (await request('GET', '/api/profile/versions'));
    if (!response) return;
    const { versions } = (await response.json()) as { versions: SavedVersion[] };
    showList('versions', versions, versionItem, 'None yet. Each save keeps what it replaces.');
  }

  private async goBack(name: string): Promise<void> {
    const version = await request('GET', `/api/profile/versions/${encodeURIComponent(name)}`);
    if (version) await this.save('PUT', '/api/profile', 'That version is back in use.', await version.blob());
  }

  /** Each of these replaces whatever the file holds, which is kept as a version. */
  private async save(method: string, path: string, done: string, file?: Blob): Promise<void> {
    show(byId('saved'), 'Saving…');
    show(byId('saved'), (await request(method, path, file, { 'If-Match': '*' })) ? done : '');
  }
}
