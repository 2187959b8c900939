import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { PatternStatus } from '../../model/status.js';
import { Api, RequestError } from './api.js';
import { Control } from './control.js';
import { Failures } from './failures.js';
import { BridgeState } from './state.js';

export interface MasterChange {
  readonly level?: number;
  readonly blackout?: boolean;
}

const STALE = 'Nothing was saved, because the wall has been changed since this page showed it. Look, and try again.';
const UNSEEN = "Nothing was saved, because this page has not been able to read the wall's profile. Try again.";
const RETRY_MS = 2000;

/** The page's one connection to the bridge. */
export class Connection {
  readonly api = new Api();
  readonly state = new BridgeState(this.api);
  readonly failures = new Failures(this.api);
  readonly pattern = new Control<PatternStatus | null>(
    this,
    '/api/pattern',
    (reply: { pattern: PatternStatus }) => reply,
  );
  readonly master = new Control<MasterChange>(this, '/api/master', (reply: MasterChange & { level: number }) => ({
    master: { desk: this.state.shown.value?.status.master?.desk ?? null, ...reply },
  }));

  constructor() {
    // What failed before an outage was about a bridge that may since have been restarted, or given its token.
    this.state.offline.watch((reason) => reason === '' && this.failures.clear());
  }

  /** This page goes on with the new token, and its address with it. */
  async renewToken(): Promise<{ token: string; watchToken: string }> {
    const tokens = await this.api.json<{ token: string; watchToken: string }>('POST', '/api/token');
    this.api.token = tokens.token;
    history.replaceState(null, '', this.api.address(location.pathname));
    this.state.feed.open();
    return tokens;
  }

  /** Changes the wall's files, unless they have changed since their ETag was `seen`. Resolves to whether it worked. */
  save(method: string, path: string, body?: object, seen = this.state.etag.value): Promise<boolean> {
    return this.failures.attempt(async () => {
      try {
        // A page that has only just opened is still reading it.
        if (seen === undefined) await this.state.refresh();
        const etag = seen ?? this.state.etag.value;
        if (etag === undefined) throw new Error(UNSEEN);
        const { headers } = await this.api.request(method, path, { body, ifMatch: etag, kind: 'files' });
        this.state.noteTag(headers);
      } catch (error) {
        if (!(error instanceof RequestError && error.status === 412)) throw error;
        await this.state.refresh();
        throw new RequestError(412, STALE);
      }
    });
  }
}

export const ConnectionContext = createContext<Connection | undefined>(undefined);

export const useConnection = (): Connection => useContext(ConnectionContext)!;

interface Asked<Reply> {
  readonly reply?: Reply;
  readonly failure?: string;
}

/** A route's JSON, asked for again whenever `revision` changes. A failure is given until a later try succeeds. */
export function useAnswer<Reply>(path: string, revision: unknown): Asked<Reply> {
  const { api } = useConnection();
  const [answer, setAnswer] = useState<Asked<Reply>>({});
  useEffect(() => {
    const stop = new AbortController();
    const ask = (): void =>
      void api.json<Reply>('GET', path, { signal: stop.signal }).then(
        (reply) => stop.signal.aborted || setAnswer({ reply }),
        (error: unknown) => {
          if (stop.signal.aborted) return;
          setAnswer({ failure: (error as Error).message });
          setTimeout(() => stop.signal.aborted || ask(), RETRY_MS);
        },
      );
    ask();
    return () => stop.abort();
  }, [path, revision]);
  return answer;
}
