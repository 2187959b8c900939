import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { Status } from '../../model/status.js';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Badge, type State } from '../parts/layout.js';
import { amount, capitalised, dotted } from '../parts/words.js';
import { Link } from './navigation.js';
import type { ScreenEntry } from './screen.js';

function overallState({ warnings, master, pattern, sources, idle, playing }: Status): State {
  const origins = sources.filter(({ active }) => active).map(({ origin }) => origin);
  if (warnings.length > 0) return ['warn', amount(warnings.length, 'problem')];
  if (master?.level === 0) return ['warn', 'Blackout'];
  if (pattern) return ['pattern', 'Test pattern'];
  if (idle) return ['info', 'Idle picture'];
  if (origins.includes('live')) return ['good', 'Live'];
  if (playing) return ['info', 'Clip'];
  if (origins.length > 0) return ['info', capitalised(origins[0]!)];
  return ['idle', 'Waiting'];
}

interface HeaderProps {
  readonly shown: Shown | undefined;
  readonly screens: readonly ScreenEntry[];
  readonly screen: ScreenEntry | undefined;
}

/** The wall's name and state, and the links to the screens. */
export function Header({ shown, screens, screen }: HeaderProps): VNode {
  const isOffline = useWatched(useConnection().state.offline) !== '';
  const { wall, status } = shown ?? {};
  const state: State = isOffline ? ['bad', 'Offline'] : status ? overallState(status) : ['idle', 'Connecting'];
  const name = wall?.name ?? 'ewd-bridge';
  const title = dotted(state[1], name, screen !== undefined && screen.path !== '/' && screen.title);
  useLayoutEffect(() => void (document.title = title), [title]);
  const badge = <Badge state={state} />;
  return (
    <header>
      <div id="heading">
        <h1>{name}</h1>
        <p class="quiet">
          {wall &&
            dotted(
              `${wall.width}×${wall.height}`,
              amount(wall.modules.length, 'module'),
              wall.emptyPlaces !== undefined && amount(wall.emptyPlaces.length, 'empty place'),
              wall.mode,
            )}
        </p>
      </div>
      {(screens.length > 1 || (!screen && shown)) && (
        <nav aria-label="Screens">
          {screens.map(({ path, title }) => (
            <Link key={path} to={path}>
              {title}
            </Link>
          ))}
        </nav>
      )}
      <p id="state" role="status">
        {!isOffline && status?.warnings[0] ? (
          <Link to="/" part="problems">
            {badge}
          </Link>
        ) : (
          badge
        )}
      </p>
    </header>
  );
}
