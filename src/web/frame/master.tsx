import type { VNode } from 'preact';
import { namedModules } from '../../common/ranges.js';
import type { MasterStatus, PatternStatus } from '../../model/status.js';
import { useConnection } from '../bridge/connection.js';
import { useWatched } from '../bridge/watched.js';
import { Button } from '../parts/buttons.js';
import { percent } from '../parts/words.js';

const FULL = 255;

function Override({ pattern, mayChange }: { pattern: PatternStatus; mayChange: boolean }): VNode {
  const control = useConnection().pattern;
  const isBusy = useWatched(control.pending) === null;
  const addresses = pattern.module === null ? pattern.modules : [pattern.module];
  const where = addresses && !pattern.alone ? namedModules(addresses) : 'the whole wall';
  return (
    <div id="override" class="banner pattern">
      {mayChange && (
        <Button id="release" isBusy={isBusy} onPress={() => control.set(null)}>
          Release
        </Button>
      )}
      <p>
        <b>Test pattern: {pattern.name}.</b>
        <span class="long"> It overrides the console on {where}.</span>
      </p>
    </div>
  );
}

function Dimmed({ master: { level, desk }, mayChange }: { master: MasterStatus; mayChange: boolean }): VNode | null {
  const control = useConnection().master;
  const own = level < FULL && (level === 0 ? 'Blackout.' : `Master at ${percent(level)}.`);
  const desks = desk !== null && desk < FULL && `Desk's master at ${percent(desk)}.`;
  if (!own && !desks) return null;
  return (
    <div id="dimmed" class="banner warn">
      <p>
        <b>{own || desks}</b> {own && desks}
      </p>
      {own && mayChange && (
        <Button id="full" onPress={() => control.set({ level: FULL })}>
          Full
        </Button>
      )}
    </div>
  );
}

/** Only the fader's knob runs ahead of the bridge. The figure and the Blackout button show what has been done. */
function Master({ master: { level, blackout = false } }: { master: MasterStatus }): VNode {
  const control = useConnection().master;
  const pending = useWatched(control.pending);
  const knob = pending?.level ?? level;
  return (
    <div id="master-card" class="fader">
      <label for="master">Master</label>
      <input
        id="master"
        type="range"
        min={0}
        max={FULL}
        value={knob}
        aria-valuetext={percent(knob)}
        onInput={({ currentTarget }) => control.slide({ level: currentTarget.valueAsNumber })}
      />
      <span id="master-level">{percent(level)}</span>
      <Button
        id="blackout"
        look="warn"
        isPressed={blackout}
        isBusy={pending?.blackout !== undefined}
        onPress={() => control.set({ level: pending?.level, blackout: !blackout })}
      >
        Blackout
      </Button>
    </div>
  );
}

/** The master, and banners for whatever keeps the console's picture from the wall. */
export function ShowControls(): VNode | null {
  const { state } = useConnection();
  const [shown, offline] = [useWatched(state.shown), useWatched(state.offline)];
  if (!shown) return null;
  const [{ pattern, master }, { mayChange }] = [shown.status, shown.rights];
  return (
    <div class="show-controls">
      <div class="banners" aria-live="polite">
        {!offline && pattern && <Override pattern={pattern} mayChange={mayChange} />}
        {!offline && master && <Dimmed master={master} mayChange={mayChange} />}
      </div>
      {master && mayChange && <Master master={master} />}
    </div>
  );
}
