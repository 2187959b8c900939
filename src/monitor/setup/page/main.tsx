import { render } from 'preact';

render(<h1>Set up the wall</h1>, document.body);
