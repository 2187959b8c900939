/**
 * What a warning says about the picture. With `dead-board` some modules are not getting theirs, and with `wrong` the
 * wall may not show what it should. `foreign` is `wrong` unless the wall is playing something of its own, since a sign
 * may share its network with a desk that is for other lights.
 */
export type WarningEffect = 'dead-board' | 'wrong' | 'foreign' | 'harmless';

/** Every code that a warning can have. `npm run generate` makes the manual's tables from this one. */
export const WARNINGS = {
  'no-data': { effect: 'wrong', meaning: 'Nothing is arriving, and nothing else is showing.' },
  'wrong-universe': { effect: 'foreign', meaning: "Data comes for other universes than the wall's." },
  'missing-universes': { effect: 'wrong', meaning: 'Only part of the wall gets data.' },
  'wrong-layout': { effect: 'wrong', meaning: 'The desk seems to lay the wall out another way.' },
  'wrong-offset': { effect: 'foreign', meaning: 'DDP starts at another byte than the wall does.' },
  'wrong-format': { effect: 'foreign', meaning: 'A sender uses a kind of data that the wall cannot show.' },
  'sources-fighting': { effect: 'wrong', meaning: 'Two desks send one universe at the same priority.' },
  'sync-frozen': { effect: 'wrong', meaning: "A desk's sync has stopped, and it asks for the picture to freeze." },
  'receive-overflow': { effect: 'wrong', meaning: 'The system dropped packets before they could be read.' },
  'no-such-clip': { effect: 'wrong', meaning: 'A desk calls a number that no clip has.' },
  'clip-file': { effect: 'wrong', meaning: "A clip's file or folder cannot be played." },
  'clip-feed': { effect: 'wrong', meaning: 'A feed sends no picture.' },
  'idle-picture': { effect: 'wrong', meaning: 'The idle picture cannot be read.' },
  'playback-held': { effect: 'wrong', meaning: 'The file of `--play` is being replaced, or cannot be played.' },
  'clock-untrusted': { effect: 'wrong', meaning: "The computer's clock may be wrong." },
  'temperature-outside': { effect: 'wrong', meaning: 'E-paper has no table for the temperature, so updates wait.' },
  'no-output': { effect: 'wrong', meaning: 'No output carries some of the modules.' },
  'output-down': { effect: 'dead-board', meaning: 'A board cannot be reached, or has stopped reading.' },
  'board-quiet': {
    effect: 'dead-board',
    meaning: 'A board has not answered for 3.5 s, or has missed three questions. Its e-paper updates wait.',
  },
  'board-unusable': { effect: 'dead-board', meaning: 'A board gets records for another panel or format.' },
  'board-wrong-address': { effect: 'dead-board', meaning: 'A board does not take every address that it is sent.' },
  'board-contested': { effect: 'wrong', meaning: 'Another bridge keeps taking a board that answers no claims.' },
  'board-restarted': { effect: 'harmless', meaning: 'A board has started again, and is sent the whole picture.' },
  'board-damage': {
    effect: 'harmless',
    meaning: 'A board gets damaged records. Recent e-paper updates are sent again.',
  },
  locate: { effect: 'harmless', meaning: 'A desk is locating the bridge.' },
  identify: { effect: 'harmless', meaning: 'A desk is flashing a module by RDM.' },
  'other-subnet': { effect: 'harmless', meaning: 'A desk is looking for nodes from another subnet.' },
  'stuck-sequence': { effect: 'harmless', meaning: "A desk's sequence number does not advance." },
  'too-many-sources': { effect: 'harmless', meaning: 'More desks are sending than the bridge follows.' },
  'small-receive-buffer': { effect: 'harmless', meaning: 'The receive buffer is too small for this wall.' },
  'interface-missing': { effect: 'harmless', meaning: 'An interface in `input.interfaces` is not up.' },
  'channels-moved': { effect: 'harmless', meaning: 'A reload gave part of the wall other channels.' },
  'reload-failed': { effect: 'harmless', meaning: 'A reload found a bad profile, so the old one is still in use.' },
  'paper-balancing': { effect: 'harmless', meaning: 'E-paper cannot be kept within `dcBudget`, or is far past it.' },
  'state-unsaved': { effect: 'harmless', meaning: "E-paper's charge cannot be saved." },
  'remembered-state-unreadable': {
    effect: 'harmless',
    meaning: 'The remembered master and clip cannot be read, so the master starts at full.',
  },
  'remembered-state-unsaved': { effect: 'harmless', meaning: 'The master and clip cannot be saved.' },
  'play-log-unsaved': { effect: 'harmless', meaning: 'The proof of play cannot be saved.' },
  'alert-failed': { effect: 'harmless', meaning: 'An alert cannot be posted.' },
  'heartbeat-failed': { effect: 'harmless', meaning: 'The heartbeat cannot be sent.' },
  'mqtt-down': { effect: 'harmless', meaning: 'The MQTT broker cannot be reached.' },
  'osc-failed': { effect: 'harmless', meaning: 'The OSC port cannot be opened.' },
  'remote-failed': { effect: 'harmless', meaning: 'Alerts, OSC and MQTT have stopped, and are being restarted.' },
} as const satisfies Record<string, { effect: WarningEffect; meaning: string }>;

export type WarningCode = keyof typeof WARNINGS;
