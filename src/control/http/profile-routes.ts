import { requireSaving } from './access.js';
import { attachment, HttpError, json, readBody, type Reply } from './http.js';
import type { Call, Handler, Routes } from './route.js';
import { toShared } from '../../threads/calls.js';
import { MAX_UPLOAD_BYTES } from '../../store/limits.js';
import type { ProfileStore, Saved } from '../../store/profile-store.js';

const TEXT_TYPE = 'text/plain; charset=utf-8';

/** The sender's rights are checked before any of the body is read. */
function saving(save: (call: Call, ifMatch: string | undefined) => Promise<Saved>): Handler {
  return async (call): Promise<Reply> => {
    requireSaving(call.rights);
    const { etag } = await save(call, call.request.headers['if-match']);
    return { ...json({ etag }), headers: { ETag: etag } };
  };
}

async function upload({ request }: Call, kind: keyof typeof MAX_UPLOAD_BYTES): Promise<Uint8Array> {
  return toShared(await readBody(request, MAX_UPLOAD_BYTES[kind]));
}

/** The routes that read and save the wall's files. */
export function editingRoutes(store: ProfileStore): Routes {
  return {
    '/api/profile': {
      async GET() {
        const { text, etag } = await store.read();
        return { type: TEXT_TYPE, body: text, headers: { ETag: etag } };
      },
      PUT: saving(async (call, ifMatch) => {
        if (ifMatch === undefined) throw new HttpError(428, 'A save needs If-Match, with the ETag of GET /api/profile');
        return store.save(await upload(call, 'profile'), ifMatch);
      }),
    },
    '/api/profile/versions': { GET: async () => json({ versions: await store.versions() }) },
    '/api/profile/versions/*': { GET: async ({ name }) => ({ type: TEXT_TYPE, body: await store.readVersion(name) }) },
    '/api/idle': {
      PUT: saving(async (call, ifMatch) => store.saveIdlePicture(await upload(call, 'picture'), ifMatch)),
      DELETE: saving((_, ifMatch) => store.amend([{ path: ['idle'], value: undefined }], ifMatch)),
    },
    '/api/backup': {
      GET: async () => ({ ...attachment(await store.backUp()), type: 'application/zip' }),
      PUT: saving(async (call, ifMatch) => store.restore(await upload(call, 'backup'), ifMatch)),
    },
  };
}
