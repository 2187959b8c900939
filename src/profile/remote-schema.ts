import { DAY_MS } from '../common/duration.js';
import { alsoAs, duration, list, section, text, whole } from './fields.js';

const MAX_ALERTS = 8;

/** Its form is checked when it is compiled. */
const secret = text(4096);

const alert = section({
  webhook: secret.describe('The URL, or `env:NAME`.'),
  after: duration(0, DAY_MS).optional().describe('How long a warning must last; 30 s by default.'),
  on: alsoAs(list(text(64)).min(1, { error: 'must list at least one code' }).max(100), {
    pattern: /^(.+)$/,
    read: (codes) => codes.split(/ *, */),
  })
    .optional()
    .describe('The codes to post; all by default.'),
});

export const remoteKeys = {
  alerts: list(alert)
    .max(MAX_ALERTS, { error: `may have at most ${MAX_ALERTS} entries` })
    .optional()
    .describe('A list of places to which warnings are posted.'),
  heartbeat: section({
    url: secret.describe('The URL to fetch, or env:NAME.'),
    every: duration(1000, DAY_MS).optional().describe('Default 1m.'),
  })
    .optional()
    .describe('Fetches a `url`, for a service that notices when that stops. `every` is a minute by default.'),
  osc: section({ port: whole(1, 65_535).describe('The UDP port to listen on.') })
    .optional()
    .describe('Takes OSC on a UDP `port`.'),
  mqtt: section({
    url: secret.describe("The broker's URL, or env:NAME."),
    topic: text(200)
      .refine((topic) => /^[^$#+\p{Cc}][^#+\p{Cc}]*$/u.test(topic), {
        error: 'must be a topic without # or +, such as signs/front',
      })
      .optional()
      .describe("What its topics start with. Default: ewd/ and the wall's name."),
    username: secret.optional().describe('A user name, or env:NAME.'),
    password: secret.optional().describe('A password, or env:NAME.'),
  })
    .optional()
    .describe("A broker's `url`, `username` and `password`. The `topic` is by default `ewd/` and the wall's name."),
};
