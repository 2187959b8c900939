import { DAY_MS } from '../common/duration.js';
import { alsoAs, duration, list, section, text, whole } from './fields.js';

const MAX_ALERTS = 8;

/** Its form is checked when it is compiled. */
const secret = text(4096);

const alert = section({
  webhook: secret.describe('The URL to post to, or env:NAME.'),
  after: duration(0, DAY_MS).optional().describe('How long a warning must last. Default 30s.'),
  on: alsoAs(list(text(64)).min(1, { error: 'must list at least one code' }).max(100), {
    pattern: /^(.+)$/,
    read: (codes) => codes.split(/ *, */),
  })
    .optional()
    .describe('The codes of the warnings to post. Default: all.'),
});

export const remoteKeys = {
  alerts: list(alert)
    .max(MAX_ALERTS, { error: `may have at most ${MAX_ALERTS} entries` })
    .optional()
    .describe('Where warnings are posted.'),
  heartbeat: section({
    url: secret.describe('The URL to fetch, or env:NAME.'),
    every: duration(1000, DAY_MS).optional().describe('Default 1m.'),
  })
    .optional()
    .describe('A URL that is fetched while the bridge runs, so that another computer can notice when it stops.'),
  osc: section({ port: whole(1, 65_535).describe('The UDP port to listen on.') })
    .optional()
    .describe('Take commands by OSC.'),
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
    .describe('Give the status, and take commands, by MQTT.'),
};
