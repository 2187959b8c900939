import { Clips } from './clips/clips.js';
import type { ScreenEntry } from './frame/screen.js';
import { Guide } from './guide/guide.js';
import { Monitor } from './monitor/monitor.js';
import { ScheduleScreen } from './schedule/schedule.js';

/** In the order of their links. The bridge serves the app at `/`, at `/setup` and at any `/screen/NAME`. */
export const SCREENS: readonly ScreenEntry[] = [
  { path: '/', title: 'Monitor', View: Monitor },
  { path: '/screen/clips', title: 'Clips', View: Clips },
  { path: '/screen/schedule', title: 'Schedule', View: ScheduleScreen },
  { path: '/setup', title: 'Set up', View: Guide, needs: 'maySave' },
];
