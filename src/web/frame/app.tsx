import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { HowToSave } from '../parts/saving.js';
import { Header } from './header.js';
import { usePath } from './navigation.js';
import { Screen, startAtTop, type ScreenEntry } from './screen.js';
import './frame.css';

const isOffered = ({ needs }: ScreenEntry, { rights }: Shown): boolean => !needs || rights[needs];

function Content({ screen, shown }: { screen: ScreenEntry | undefined; shown: Shown | undefined }): VNode {
  if (!shown) return <Screen key="waiting" label="Waiting for the bridge" look="narrow" isBusy />;
  if (screen && isOffered(screen, shown)) return <screen.View {...shown} />;
  return (
    <Screen label="Not available" look="narrow">
      <p class="note warn" role="alert">
        {screen ? <HowToSave rights={shown.rights} /> : 'There is no such screen.'}
      </p>
    </Screen>
  );
}

export function App({ screens }: { screens: readonly ScreenEntry[] }): VNode {
  const shown = useWatched(useConnection().state.shown);
  const path = usePath();
  useLayoutEffect(startAtTop, [path]);
  const offered = shown ? screens.filter((each) => isOffered(each, shown) || each.path === path) : [];
  const screen = screens.find((each) => each.path === path);
  return (
    <>
      <Header shown={shown} screens={offered} screen={screen} />
      <Content screen={screen} shown={shown} />
    </>
  );
}
