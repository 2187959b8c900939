import { requireRight } from './access.js';
import { json } from './http.js';
import type { Route } from './route.js';
import type { TokenKeeper } from './tokens.js';

export function tokenRoute(tokens: TokenKeeper): Route {
  return {
    method: 'POST',
    path: '/api/token',
    description: 'Replaces the `token` and `watchToken`, and gives them.',
    right: 'control',
    answer({ rights }) {
      // On loopback anybody may change the wall, but not be given the token that saves.
      if (tokens.current.isOpen) requireRight('edit', rights);
      return json(tokens.renew());
    },
  };
}
