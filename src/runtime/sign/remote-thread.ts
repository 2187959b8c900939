// What runs on the thread for alerts, the heartbeat, OSC and MQTT, so that no other computer can delay the show.
import { parentPort } from 'node:worker_threads';
import { Adapters } from '../../remote/adapters.js';
import { Calls } from '../../threads/calls.js';

const adapters = new Adapters(
  (command) => calls.call('command', [command]),
  (notice) => void calls.call('notify', [notice]),
);
const calls: Calls = new Calls(parentPort!, adapters);
