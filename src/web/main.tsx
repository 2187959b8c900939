// The shared styles come first, so that a screen's own may refine them.
import './parts/base.css';
import './parts/controls.css';
import './parts/parts.css';
import { render } from 'preact';
import { Connection, ConnectionContext } from './bridge/connection.js';
import { App } from './frame/app.js';
import { SCREENS } from './screens.js';

render(
  <ConnectionContext.Provider value={new Connection()}>
    <App screens={SCREENS} />
  </ConnectionContext.Provider>,
  document.body,
);
