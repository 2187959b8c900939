import { render } from 'preact';
import { Frame } from './frame.js';
import { Session } from './session.js';

const session: Session = new Session(() => render(<Frame session={session} />, document.body));
void session.keepUp();
// Coming back from the monitor may bring this page out of the browser's cache, with its session ended.
addEventListener('pageshow', ({ persisted }) => {
  if (persisted) location.reload();
});
