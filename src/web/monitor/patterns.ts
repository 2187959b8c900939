import type { PatternStatus } from '../../model/status.js';
import type { WallSummary } from '../../control/messages.js';
import { request, showFailure } from './api.js';
import { byId, html, onPress, show } from './dom.js';
import { capitalised, namedModules } from './words.js';

/** The layer that each primary colour opens. */
const LAYER_OF: Readonly<Record<string, string>> = { red: 'cyan', green: 'magenta', blue: 'yellow' };

const WHITE = '#ffffff';
const OWN_COLOURS = ['white', 'black', 'grey', 'red', 'green', 'blue', 'ramps', 'rainbow'];

/** The pattern buttons, and the banner that says that the console is overridden. */
export class PatternsView {
  private readonly moduleField = byId('module') as HTMLInputElement;
  private readonly colourField = byId('tint') as HTMLInputElement;
  private readonly levelField = byId('level') as HTMLInputElement;
  private current: PatternStatus | null = null;

  constructor() {
    onPress('pattern', (name) => {
      if (this.isOn(name)) this.release();
      else this.set(name);
    });
    onPress('test-module', (address) => {
      this.moduleField.value = address;
      this.set(this.current?.name ?? 'white');
    });
    this.moduleField.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter') this.set(this.current?.name ?? 'white');
    });
    this.colourField.addEventListener('change', () =>
      this.set(this.isTinted(this.current?.name) ? this.current!.name : 'colour'),
    );
    this.levelField.addEventListener('keydown', ({ key }) => {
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
    byId('patterns').style.setProperty('--tint', this.colourField.value);
    document.body.classList.toggle('overridden', pattern !== null);
    if (!pattern) return;
    const addresses = pattern.module === null ? pattern.modules : [pattern.module];
    const where = addresses && !pattern.alone ? namedModules(addresses) : 'the whole wall';
    const name = html('b', '', `Test pattern: ${pattern.name}.`);
    show(byId('override-text'), name, html('span', 'long', ` It overrides the console on ${where}.`));
  }

  /** Patterns that have colours of their own would mislead if they were tinted too. */
  private isTinted(name: string | undefined): boolean {
    return name !== undefined && !OWN_COLOURS.includes(name);
  }

  /** What the fields ask for, or a sentence that says what is wrong with them. */
  private chosen(name: string): PatternStatus | string {
    const [address, level] = [this.moduleField.value.trim(), this.levelField.value.trim()];
    const { value: colour } = this.colourField;
    if (!/^(all|\d*)$/i.test(address)) return "Give a module's address, or leave the field empty for the whole wall.";
    if (!/^\d*$/.test(level)) return 'Give a level from 0 to 255, or leave the field empty for full.';
    return {
      name,
      module: /\d/.test(address) ? Number(address) : null,
      colour: colour !== WHITE && this.isTinted(name) ? colour : undefined,
      level: level === '' ? undefined : Number(level),
    };
  }

  private isOn(name: string): boolean {
    const [chosen, keys] = [this.chosen(name), ['name', 'module', 'colour', 'level'] as const];
    return typeof chosen !== 'string' && keys.every((key) => chosen[key] === this.current?.[key]);
  }

  private set(name: string): void {
    const chosen = this.chosen(name);
    if (typeof chosen === 'string') showFailure(chosen);
    else void request('PUT', '/api/pattern', chosen);
  }

  private release(): void {
    void request('DELETE', '/api/pattern');
  }
}
