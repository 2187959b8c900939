import { expect, test } from 'vitest';
import { differences } from '../../src/store/versions/differences.js';

test('the list of versions shows no URL, user name or password', () => {
  const texts = {
    old: "mqtt: { url: 'mqtt://h', password: s3cret, topic: a }\nalerts: http://h/s3cret\n",
    now: "mqtt: { url: 'mqtt://u:s3cret@h', username: s3cret, topic: b }\nalerts: http://h/s3cret2\n",
  };
  expect(differences({ profile: 'old', files: {} }, { profile: 'now', files: {} }, (hash) => texts[hash])).toBe(
    'mqtt.url changed; mqtt.password was removed; mqtt.topic changed from "a" to "b"; mqtt.username was added; alerts changed',
  );
});
