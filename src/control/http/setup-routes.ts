import { requireSaving } from './access.js';
import { json, readJson } from './http.js';
import type { Routes } from './route.js';
import type { Show } from '../show.js';
import type { Act } from '../../commission/guide/actions.js';

const MAX_PLAN_BYTES = 2 * 1024 * 1024;

/** The set-up page's own routes. All need the right to save, because what the guide tries runs on the wall. */
export function guideRoutes(show: Show): Routes {
  // Loaded at first use, so that a monitor that is only watched stays small.
  let loaded: Promise<Act> | undefined;
  return {
    '/api/setup/*': {
      async POST({ request, rights, name }) {
        requireSaving(rights);
        const body = await readJson(request, MAX_PLAN_BYTES);
        const act = await (loaded ??= import('../../commission/guide/actions.js').then(({ guideActions }) =>
          guideActions(show),
        ));
        return json(await act(name, body));
      },
    },
  };
}
