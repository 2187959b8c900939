import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Api } from '../bridge/api.js';
import { useConnection } from '../bridge/connection.js';

const REFRESH_MS = 300;

export type InTurn = (job: () => Promise<unknown>) => void;

/** Previews are asked for one at a time, since each may take the bridge a while, and a save must not wait behind them. */
export function usePictureQueue(): InTurn {
  const last = useRef<Promise<unknown>>(Promise.resolve());
  return (job) => void (last.current = last.current.then(job));
}

async function draw(api: Api, path: string, canvas: HTMLCanvasElement, signal: AbortSignal): Promise<void> {
  const picture = await createImageBitmap((await api.request('GET', path, { kind: 'files', signal })).body);
  [canvas.width, canvas.height] = [picture.width, picture.height];
  canvas.getContext('2d')!.drawImage(picture, 0, 0);
  picture.close();
}

/** The wall as it looks now. */
export function WallPicture(): VNode {
  const { api } = useConnection();
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const stop = new AbortController();
    const refresh = async (): Promise<void> => {
      if (stop.signal.aborted) return;
      // The screen's foot tells of a bridge that does not answer.
      if (!document.hidden) await draw(api, '/api/wall.png', canvas.current!, stop.signal).catch(() => undefined);
      setTimeout(() => void refresh(), REFRESH_MS);
    };
    void refresh();
    return () => stop.abort();
  }, []);
  return <canvas ref={canvas} id="look" width={3} height={1} role="img" aria-label="The wall as it looks now" />;
}

interface PreviewProps {
  readonly name: string;
  /** Changes when the picture may have. */
  readonly revision: string;
  readonly inTurn: InTurn;
  /** Is told why the clip has no picture, or with nothing that it has one. */
  readonly onFault: (reason: string) => void;
}

/** How a clip starts. It is fetched once it is scrolled to. */
export function Preview({ name, revision, inTurn, onFault }: PreviewProps): VNode {
  const { api } = useConnection();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [isDrawn, setDrawn] = useState(false);
  useEffect(() => {
    const stop = new AbortController();
    const isStopped = (): boolean => stop.signal.aborted;
    const fetchPicture = async (): Promise<void> => {
      if (isStopped()) return;
      const path = `/api/clip.png?name=${encodeURIComponent(name)}`;
      const fault = await draw(api, path, canvas.current!, stop.signal).catch((error: unknown) => error as Error);
      if (isStopped()) return;
      setDrawn(!fault);
      onFault(fault?.message ?? '');
    };
    const sight = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      sight.disconnect();
      inTurn(fetchPicture);
    });
    sight.observe(canvas.current!);
    return () => {
      sight.disconnect();
      stop.abort();
    };
  }, [name, revision]);
  return <canvas ref={canvas} class={isDrawn ? 'preview drawn' : 'preview'} width={1} height={1} aria-hidden="true" />;
}
