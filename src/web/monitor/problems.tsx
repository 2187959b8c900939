import type { VNode } from 'preact';
import { namedModules } from '../../common/ranges.js';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { TaskButton } from '../parts/buttons.js';

export function Problems({ wall, status, rights, unreached }: Shown & { unreached: ReadonlySet<number> }): VNode {
  const connection = useConnection();
  return (
    <div id="problems">
      <ul id="warnings" aria-label="Problems" aria-live="polite">
        {status.warnings.map(({ code, message, cure, fix }) => (
          <li key={code + message} class="note warn" data-code={code}>
            <b>{message}</b>
            <p>{cure}</p>
            {fix && rights.maySave && wall.hasFiles && (
              <TaskButton onPress={() => connection.save('PUT', '/api/profile/keys', { edits: fix.edits })}>
                {fix.label}
              </TaskButton>
            )}
          </li>
        ))}
      </ul>
      {unreached.size > 0 && (
        <p id="unreached" class="note bad">
          Hatched, because the picture is not reaching a board: {namedModules([...unreached])}.
        </p>
      )}
      {status.sources.some(({ origin }) => origin === 'demo') && (
        <p id="demo" class="note info">
          This is the demo. To set up a wall of your own, stop it and run <code>npx ewd-bridge setup</code>.
        </p>
      )}
    </div>
  );
}
