import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useConnection } from '../bridge/connection.js';
import { TaskButton } from '../parts/buttons.js';

const QUESTION = 'Renew the token? Every other page, bookmark and program is locked out until it has the new address.';

export function RenewToken(): VNode {
  const connection = useConnection();
  const [renewed, setRenewed] = useState<{ token: string; watchToken: string }>();
  const renew = async (): Promise<void> => {
    if (confirm(QUESTION)) await connection.failures.attempt(async () => setRenewed(await connection.renewToken()));
  };
  const address = (token: string): string => `${location.origin}/?token=${encodeURIComponent(token)}`;
  return (
    <>
      <h3>Access</h3>
      <TaskButton onPress={renew}>Renew the token</TaskButton>
      {renewed && (
        <div id="renewed" class="note good" role="status">
          <p>The new address is {address(renewed.token)}</p>
          <p>To watch only: {address(renewed.watchToken)}</p>
        </div>
      )}
    </>
  );
}
