import type { VNode } from 'preact';
import type { Shown } from '../bridge/state.js';
import { Screen } from '../frame/screen.js';
import { dotted, timeSpan } from '../parts/words.js';
import { Downloads } from './downloads.js';
import { Outputs, unreachedModules } from './outputs.js';
import { Patterns, usePatternForm } from './patterns.js';
import { Problems } from './problems.js';
import { SetUp } from './set-up.js';
import { Sources } from './sources.js';
import { Timing } from './timing.js';
import { Universes } from './universes.js';
import { WallCard } from './wall-card.js';
import './monitor.css';

/** The controls are in one column. What grows and shrinks with the news is in the other, where it moves none. */
export function Monitor(shown: Shown): VNode {
  const { wall, status, rights } = shown;
  const form = usePatternForm(status.pattern);
  const unreached = unreachedModules(wall, status.outputs);
  return (
    <Screen label="Monitor" look="wide">
      <div class="monitor">
        <div class="column">
          <WallCard {...shown} unreached={unreached} onTest={form.testModule} />
          {rights.mayChange && <Patterns {...shown} form={form} />}
          <Universes {...shown} />
          {wall.downloads.length > 0 && <Downloads formats={wall.downloads} />}
          {wall.hasFiles && <SetUp {...shown} />}
        </div>
        <div class="column">
          <Problems {...shown} unreached={unreached} />
          <Sources {...shown} />
          <Outputs outputs={status.outputs} mayChange={rights.mayChange} />
          <Timing status={status} />
        </div>
      </div>
      <p id="footer" class="quiet">
        {dotted(
          `ewd-bridge ${wall.version}`,
          wall.panel,
          `${wall.layout} layout`,
          `running for ${timeSpan(status.uptimeMs)}`,
        )}
      </p>
    </Screen>
  );
}
