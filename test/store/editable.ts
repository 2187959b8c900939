// A wall's folder, with the real editor, server and threads around it. Only the sockets of a bridge are left out.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { WallEditor } from '../../src/store/wall-editor.js';
import { MonitorThread } from '../../src/control/monitor-thread.js';
import { loadWall } from '../../src/profile/wall.js';
import { WallSession } from '../../src/runtime/wall-session.js';
import { scratch } from '../support/files.js';
import { PLAIN_PANEL } from '../support/walls.js';
import { askerOf, fakeHost } from '../control/fake-host.js';

export const PANEL = JSON.stringify(PLAIN_PANEL);
export const WALL = '# The foyer\nname: Foyer # as on the door\npanel: panel.json\ngrid: { columns: 2, rows: 1 }\n';

/** Every file under a folder, with its bytes. */
export function contentsOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.isFile(),
  );
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

/** The wall is `site/wall.yaml`, so that `files` can put others outside its folder. */
export async function editableWall(files = {}, editable = true, keepsFirstVersion = true) {
  const path = scratch({ 'site/wall.yaml': WALL, 'site/panel.json': PANEL, ...files });
  const file = path('site/wall.yaml');
  const notices = [];
  const notify = (notice) => notices.push(notice);
  const host = Object.assign(fakeHost(), { wall: loadWall(file), fault: undefined });
  const prepare = async (wall) => {
    if (host.fault) throw new Error(host.fault);
    return async () => void (host.wall = host.profile = wall);
  };
  const session = new WallSession((host.profile = host.wall), { prepare }, notify);
  const editor = new WallEditor(session, file, notify);
  if (keepsFirstVersion) await editor.keepVersions(editable);
  const monitor = new MonitorThread({ host, store: editor, editable }, notify);
  onTestFinished(() => Promise.all([monitor.close(), editor.close()]));
  const { url } = await monitor.serve({ host: '127.0.0.1', port: 0, token: 'key', watchToken: 'eye' });
  const ask = askerOf(new URL(url).port);
  const put = (route, body, headers = {}) =>
    ask(route, { method: 'PUT', body, headers: { Authorization: 'Bearer key', ...headers } });
  const etag = async () => (await ask('/api/profile')).headers.etag;
  const save = async (text) => put('/api/profile', text, { 'If-Match': await etag() });
  const saved = () => readFileSync(file, 'utf8');
  return { path, host, editor, notices, url, ask, put, etag, save, saved, everything: () => contentsOf(path()) };
}
