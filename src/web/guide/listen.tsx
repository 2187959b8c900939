import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Heard, SmallPicture } from '../../commission/guide/messages.js';
import { patchAs } from '../../commission/guide/plan.js';
import { Button } from '../parts/buttons.js';
import type { StepProps } from './session.js';
import { TypedPatch } from './typed-patch.js';

function DeskPicture({ picture: { width, height, rgb }, label }: { picture: SmallPicture; label: string }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const bytes = atob(rgb);
    const rgba = Uint8ClampedArray.from({ length: width * height * 4 }, (_, at) =>
      at % 4 === 3 ? 255 : bytes.charCodeAt(at - (at >> 2)),
    );
    canvas.current!.getContext('2d')!.putImageData(new ImageData(rgba, width), 0, 0);
  }, [rgb, width]);
  return <canvas ref={canvas} class="desk-picture" width={width} height={height} role="img" aria-label={label} />;
}

function Reading({ session, heard, isBest }: Pick<StepProps, 'session'> & { heard: Heard; isBest: boolean }): VNode {
  const { summary, from, caution, fits, desk, isInUse, picture } = heard;
  const isOffered = isBest && fits && !isInUse;
  return (
    <div class="stack">
      <div class="row">
        <div>
          <p>{isOffered ? `${summary}: use that?` : summary}</p>
          <p class="quiet">
            From {from}. {caution} {!picture && 'Its picture can be shown only once it is in use.'}
          </p>
        </div>
        <Button
          look={isOffered ? 'main' : undefined}
          isOff={isInUse}
          onPress={() => session.edit((plan) => patchAs(plan, desk))}
        >
          {isInUse ? 'In use' : 'Use that'}
        </Button>
      </div>
      {picture && <DeskPicture picture={picture} label={`The console's picture, read as ${summary}`} />}
    </div>
  );
}

function Readings({ session }: StepProps): VNode {
  const { heard } = session.pulse;
  const fits = heard.some((each) => each.fits);
  return (
    <div class="stack" aria-live="polite">
      {heard.length === 0 && <p>Nothing is heard yet. Put the whole wall at full white on the console.</p>}
      {heard.length > 0 && !fits && (
        <p class="note warn">
          None of these fits what the console sends. Put the whole wall at full white, and nothing else, or type the
          patch.
        </p>
      )}
      {fits && <p class="quiet">Now send a picture, and use the reading that shows it whole.</p>}
      {heard.map((each, index) => (
        <Reading key={each.summary + each.from} session={session} heard={each} isBest={index === 0} />
      ))}
    </div>
  );
}

export function Listen({ session, view }: StepProps): VNode {
  const [isListening, setListening] = useState(false);
  const toggle = (): void => {
    // The bridge then forgets which channels have been lit, since the console may have been patched again.
    if (!isListening) session.focus({ step: 'desk' });
    setListening(!isListening);
  };
  const { layout, snake } = view.patch;
  return (
    <section class="card stack">
      <div class="row">
        <h3>Is it patched already?</h3>
        <Button isPressed={isListening} onPress={toggle}>
          Listen
        </Button>
      </div>
      {isListening && <Readings session={session} view={view} />}
      {layout === 'raster' && (
        <Button isPressed={snake} onPress={() => session.edit((plan) => patchAs(plan, { snake: !snake }))}>
          Every second row runs backwards
        </Button>
      )}
      <TypedPatch session={session} view={view} />
    </section>
  );
}
