import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { PhotoReport } from '../../commission/guide/photo-messages.js';
import { placeName } from './wall-grid.js';

/** A ring's radius, as a share of the photo's width. */
const RING = 0.012;
const MOST_LISTED = 50;

export interface TakenPhoto {
  readonly photo: Blob;
  readonly report: PhotoReport;
}

/** A photo, with what was found drawn over it. */
export function PhotoFindings({ photo, report }: TakenPhoto): VNode {
  const { width, height, outlines, stuck } = report;
  const address = useMemo(() => URL.createObjectURL(photo), [photo]);
  useEffect(() => () => URL.revokeObjectURL(address), [address]);
  return (
    <>
      <div class="photo">
        <img src={address} alt="The photo" width={width} height={height} />
        <svg viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
          {outlines.map(({ corners, isPlaced }) => (
            <polygon class={isPlaced ? 'sure' : 'unsure'} points={corners.join(' ')} />
          ))}
          {stuck.map(({ point: [x, y] }) => (
            <circle cx={x} cy={y} r={RING * width} />
          ))}
        </svg>
      </div>
      {outlines.some(({ isPlaced }) => !isPlaced) && (
        <p class="quiet">A module with a dashed outline was read, but not placed.</p>
      )}
      {stuck.length > 0 && (
        <ul class="card changes" aria-label="Stuck pixels">
          {stuck.slice(0, MOST_LISTED).map(({ place, column, row, shade }) => (
            <li>
              {place ? placeName(place) : 'A module with no place'}: its own pixel {column + 1} of row {row + 1} stays{' '}
              {shade}.
            </li>
          ))}
          {stuck.length > MOST_LISTED && <li>The other {stuck.length - MOST_LISTED} are ringed in the photo.</li>}
        </ul>
      )}
    </>
  );
}
