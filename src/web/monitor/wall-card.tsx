import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { Button } from '../parts/buttons.js';
import { Card } from '../parts/layout.js';
import { Pixel } from './pixel.js';
import { WallView } from './wall-view.js';

const KEYS = 'The wall. Arrow keys pick a pixel, Shift moves by a module, plus and minus zoom, Escape lets go.';

interface WallCardProps extends Shown {
  readonly unreached: ReadonlySet<number>;
  readonly onTest: (address: number) => void;
}

export function WallCard({ unreached, onTest, ...shown }: WallCardProps): VNode {
  const { feed, frame } = useConnection().state;
  const element = useRef<HTMLDivElement>(null);
  const view = useRef<WallView | undefined>(undefined);
  const [, setDrawings] = useState(0);
  useLayoutEffect(() => {
    const made: WallView = new WallView(element.current!, () => {
      feed.follow({ pictures: true, pixel: made.picked, area: made.area });
      setDrawings((count) => count + 1);
    });
    view.current = made;
    return () => {
      made.close();
      feed.follow({ pictures: false, pixel: undefined, area: undefined });
    };
  }, []);
  useLayoutEffect(() => {
    view.current!.setWall(shown.wall);
    return frame.watch((newest) => newest && view.current!.setFrame(newest));
  }, [shown.wall]);
  useLayoutEffect(() => view.current!.setUnreached(unreached), [unreached]);
  const { hasOutlines = true, view: viewport, picked } = view.current ?? {};
  const tools = (
    <>
      <Button id="outlines" isPressed={hasOutlines} onPress={() => view.current!.toggleOutlines()}>
        Modules
      </Button>
      <Button id="zoom-out" label="Zoom out" isOff={viewport?.zoom === 1} onPress={() => view.current!.zoom(0.5)}>
        −
      </Button>
      <Button id="zoom-in" label="Zoom in" isOff={!viewport?.canZoomIn} onPress={() => view.current!.zoom(2)}>
        +
      </Button>
    </>
  );
  return (
    <Card name="wall" title="Wall" note="modelled from the stream" tools={tools}>
      <div ref={element} id="wall" tabIndex={0} role="application" aria-label={KEYS}>
        <canvas id="picture" />
        <canvas id="overlay" />
      </div>
      <div id="pixel">
        <Pixel {...shown} picked={picked} onTest={onTest} />
      </div>
    </Card>
  );
}
