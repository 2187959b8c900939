// The commands on a wall's files. Those with no route serve the set-up guide, and uploads that go to disk.
import { z } from 'zod';
import { commandsFor, NO_INPUT } from '../runtime/command.js';
import { MAX_EDITS, MAX_KEY_DEPTH, MAX_UPLOAD_BYTES } from './limits.js';
import type { ProfileStore } from './profile-store.js';

const command = commandsFor<ProfileStore>();
const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array);
const ifMatch = z.string().optional();
const VERSION_BODY = 'Send {"name": NAME}, with a name from GET /api/profile/versions';
const EDITS_BODY = 'Send {"edits": [{"path": ["patch", "artnet"], "value": 1}]}. With no value, the key is removed.';
const keyPath = z.array(z.union([z.string(), z.int().min(0)], EDITS_BODY), EDITS_BODY);
const edit = z.strictObject(
  {
    path: keyPath.min(1, EDITS_BODY).max(MAX_KEY_DEPTH, EDITS_BODY),
    value: z.unknown().optional(),
    to: z.int(EDITS_BODY).min(0, EDITS_BODY).optional(),
  },
  EDITS_BODY,
);
const edits = z.array(edit, EDITS_BODY).max(MAX_EDITS, `One request may make at most ${MAX_EDITS} edits`);
const nameInPath = z.string().transform((written, { issues }) => {
  try {
    return decodeURIComponent(written);
  } catch {
    issues.push({ code: 'custom', input: written, message: 'Write a % in a name as %25' });
    return z.NEVER;
  }
});
const profileText = z.object({ text: z.string() });

export const STORE_COMMANDS = {
  readProfile: command({
    description: "Gives the wall's text, with an `ETag`.",
    right: 'watch',
    route: { method: 'GET', path: '/api/profile', reply: 'text' },
    schema: NO_INPUT,
    run: (store) => store.read(),
  }),
  saveProfile: command({
    description: "Saves the body as the wall's text. It needs the `ETag` in `If-Match`.",
    right: 'edit',
    route: { method: 'PUT', path: '/api/profile', upload: { maxBytes: MAX_UPLOAD_BYTES.profile, needsIfMatch: true } },
    schema: z.object({ content: z.union([bytes, z.string()]), ifMatch: z.string() }),
    run: (store, { content, ifMatch }) => store.save(content, ifMatch),
  }),
  saveKeys: command({
    description:
      "Makes the `edits`. Each sets the key at a `path` to a `value`, moves a list's entry or a clip `to` an index, or with neither removes it.",
    right: 'edit',
    route: { method: 'PUT', path: '/api/profile/keys', maxJsonBytes: MAX_UPLOAD_BYTES.edits },
    schema: z.object({ edits, ifMatch }, EDITS_BODY),
    run: (store, { edits, ifMatch }) => store.amend(edits, ifMatch),
  }),
  goBack: command({
    description: 'Goes back to the version with this `name`.',
    right: 'edit',
    route: { method: 'PUT', path: '/api/profile/version' },
    schema: z.object({ name: z.string(VERSION_BODY), ifMatch }, VERSION_BODY),
    run: (store, { name, ifMatch }) => store.goBack(name, ifMatch),
  }),
  listVersions: command({
    description: 'Lists the `versions`, newest first, with `name`, `replacedAt` and `changed`.',
    right: 'watch',
    route: { method: 'GET', path: '/api/profile/versions' },
    schema: NO_INPUT,
    run: async (store) => ({ versions: await store.versions() }),
  }),
  readVersion: command({
    description: "Gives a version's text.",
    right: 'watch',
    route: { method: 'GET', path: '/api/profile/versions/:name', reply: 'text' },
    schema: z.object({ name: z.string() }),
    run: async (store, { name }) => ({ text: await store.readVersion(name) }),
  }),
  saveIdlePicture: command({
    description: 'Saves the body as the idle picture.',
    right: 'edit',
    route: { method: 'PUT', path: '/api/idle', upload: { maxBytes: MAX_UPLOAD_BYTES.picture } },
    schema: z.object({ content: bytes, ifMatch }),
    run: (store, { content, ifMatch }) => store.saveIdlePicture(content, ifMatch),
  }),
  removeIdlePicture: command({
    description: 'Turns the idle picture off.',
    right: 'edit',
    route: { method: 'DELETE', path: '/api/idle' },
    schema: z.object({ ifMatch }),
    run: (store, { ifMatch }) => store.amend([{ path: ['idle', 'picture'] }], ifMatch),
  }),
  saveClip: command({
    description: 'Saves the body, a picture or a video, as that clip.',
    right: 'edit',
    route: { method: 'PUT', path: '/api/clips/:name', upload: { maxBytes: MAX_UPLOAD_BYTES.clip, toFile: true } },
    schema: z.object({ name: nameInPath, file: z.string(), ifMatch }),
    run: (store, { name, file, ifMatch }) => store.saveClip(name, file, ifMatch),
  }),
  backUp: command({
    description: 'Gives the backup.',
    right: 'watch',
    route: { method: 'GET', path: '/api/backup', reply: 'zip' },
    schema: NO_INPUT,
    run: (store) => store.backUp(),
  }),
  restore: command({
    description: 'Restores the backup in the body.',
    right: 'edit',
    route: { method: 'PUT', path: '/api/backup', upload: { maxBytes: MAX_UPLOAD_BYTES.backup, toFile: true } },
    schema: z.object({ file: z.string(), ifMatch }),
    run: (store, { file, ifMatch }) => store.restore(file, ifMatch),
  }),
  openUpload: command({
    description: 'Gives the `file` that an upload of so many `bytes` is to be written to.',
    right: 'edit',
    schema: z.object({ bytes: z.number() }),
    run: async (store, { bytes }) => ({ file: await store.openUpload(bytes) }),
  }),
  closeUpload: command({
    description: 'Removes that `file`.',
    right: 'edit',
    schema: z.object({ file: z.string() }),
    run: (store, { file }) => store.closeUpload(file),
  }),
  refuseUpload: command({
    description: 'Logs the `cause` for which an upload could not be written, and refuses it.',
    right: 'edit',
    schema: z.object({ cause: z.string() }),
    run: (store, { cause }) => store.refuseUpload(cause),
  }),
  checkProfile: command({
    description: 'Gives the wall that a text describes, if it could be saved.',
    right: 'edit',
    schema: profileText,
    run: (store, { text }) => store.check(text),
  }),
  tryDraft: command({
    description: 'Runs a text without saving it.',
    right: 'edit',
    schema: profileText,
    run: (store, { text }) => store.tryDraft(text),
  }),
  dropDraft: command({
    description: 'Goes back to the saved wall.',
    right: 'edit',
    schema: NO_INPUT,
    run: (store) => store.dropDraft(),
  }),
};
