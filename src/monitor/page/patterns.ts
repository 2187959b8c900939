import type { PatternStatus } from '../../model/status.js';
import type { WallSummary } from '../messages.js';
import { request, showFailure } from './api.js';
import { byId, html, onPress, show } from './dom.js';
import { capitalised } from './words.js';

/** The layer that each primary colour opens. */
const LAYER_OF: Readonly<Record<string, string>> = { red: 'cyan', green: 'magenta', blue: 'yellow' };

/** The pattern buttons, and the banner that says that the console is overridden. */
export class PatternsView {
  private readonly moduleField = byId('module') as HTMLInputElement;
  private current: PatternStatus | null = null;

  constructor() {
    onPress('pattern', (name) => {
      const isOn = name === this.current?.name && this.moduleField.value.trim() === String(this.current.module ?? '');
      if (isOn) this.release();
      else this.set(name);
    });
    onPress('test-module', (address) => {
      this.moduleField.value = address;
      this.set(this.current?.name ?? 'white');
    });
    this.moduleField.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter') this.set(this.current?.name ?? 'white');
    });
    byId('release').addEventListener('click', () => this.release());
  }

  show(wall: WallSummary, pattern: PatternStatus | null): void {
    this.current = pattern;
    const buttons = wall.patterns.map((name) => {
      const layer = wall.layers.find((colour) => colour === LAYER_OF[name]);
      return html(
        'button',
        { type: 'button', class: 'pattern', 'data-pattern': name, 'aria-pressed': name === pattern?.name },
        capitalised(name),
        layer !== undefined && html('span', 'quiet', ` ${layer} layer`),
      );
    });
    show(byId('patterns'), ...buttons);
    byId('override').hidden = pattern === null;
    document.body.classList.toggle('overridden', pattern !== null);
    if (!pattern) return;
    const where = pattern.module === null ? 'the whole wall' : `module ${pattern.module}`;
    const name = html('b', '', `Test pattern: ${pattern.name}.`);
    show(byId('override-text'), name, ` It overrides the console on ${where}.`);
  }

  private set(name: string): void {
    const address = this.moduleField.value.trim();
    if (/^(all)?$/i.test(address)) void request('PUT', '/api/pattern', { name });
    else if (/^\d+$/.test(address)) void request('PUT', '/api/pattern', { name, module: Number(address) });
    else showFailure("Give a module's address, or leave the field empty for the whole wall.");
  }

  private release(): void {
    void request('DELETE', '/api/pattern');
  }
}
