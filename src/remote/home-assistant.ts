import { createHash } from 'node:crypto';
import { VERSION } from '../common/package.js';
import type { WallReport } from './adapter.js';

/** The choice that hands the wall back to the schedule. */
export const NO_CLIP = '(automatic)';

/** The retained message by which Home Assistant finds a wall: a light, a choice of clip and a problem sensor. */
export function discovery(topic: string, { name, clips }: WallReport): { topic: string; payload: string } {
  const id = `ewd_${createHash('sha256').update(topic).digest('hex').slice(0, 12)}`;
  const light = {
    platform: 'light',
    name: null,
    // The light is on while there is no blackout.
    command_topic: `${topic}/set/blackout`,
    payload_on: 'false',
    payload_off: 'true',
    state_value_template: "{{ 'true' if value_json.master.blackout else 'false' }}",
    brightness_command_topic: `${topic}/set/master`,
    brightness_state_topic: `${topic}/status`,
    brightness_value_template: '{{ value_json.master.level }}',
  };
  const clip = {
    platform: 'select',
    name: 'Clip',
    command_topic: `${topic}/set/play`,
    options: [NO_CLIP, ...clips],
    value_template: '{{ value_json.choice }}',
  };
  const problem = {
    platform: 'binary_sensor',
    name: 'Problem',
    device_class: 'problem',
    value_template: "{{ 'ON' if value_json.problem else 'OFF' }}",
  };
  const components = Object.entries({ light, clip, problem }).map(([key, component]) => [
    key,
    { ...component, unique_id: `${id}_${key}` },
  ]);
  const payload = JSON.stringify({
    device: { identifiers: [id], name, model: 'ewd-bridge', sw_version: VERSION },
    origin: { name: 'ewd-bridge', sw_version: VERSION },
    availability_topic: `${topic}/availability`,
    state_topic: `${topic}/status`,
    components: Object.fromEntries(components) as object,
  });
  return { topic: `homeassistant/device/${id}/config`, payload };
}
