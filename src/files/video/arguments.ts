import { resolve } from 'node:path';
import type { Fit, Size } from '../../common/picture-fit.js';

/** What ffmpeg reads, and how its frames are timed. */
export interface VideoInput {
  readonly args: readonly string[];
  readonly filters: readonly string[];
  readonly outputArgs: readonly string[];
}

/** What ffmpeg's log has shown about a video's colours. */
export interface VideoColours {
  isUntaggedHd: boolean;
  /** The decoder that reads a WebM's transparency, which the usual one drops. Null if this ffmpeg lacks it. */
  alphaDecoder?: string | null;
}

/** A little over 8K. */
const MAX_PIXELS = 36_000_000;
/** Without `file`, nothing that a server sends can make ffmpeg read one. */
const NETWORK_PROTOCOLS = 'udp,rtp,tcp,tls,srt,rtmp,rtmps,http,https,httpproxy,crypto';

/**
 * A file gives `rate` frames a second, or with no rate its first picture. ffmpeg is told the format, because it would
 * otherwise take a list of other files for a video, and read those.
 */
export function fileInput(path: string, format: string, rate?: number): VideoInput {
  const args = ['-protocol_whitelist', 'file', '-f', format, '-i', `file:${resolve(path)}`];
  if (rate === undefined) return { args, filters: [], outputArgs: ['-frames:v', '1'] };
  return { args, filters: ['setpts=PTS-STARTPTS', `fps=${rate}`], outputArgs: [] };
}

/** A feed gives each frame as it comes. They are numbered afresh, so that a leap in the sender's clock repeats none. */
export function feedInput(address: string, device: string | undefined): VideoInput {
  const network = ['-protocol_whitelist', NETWORK_PROTOCOLS, '-analyzeduration', '200000', '-flags', 'low_delay'];
  // A web server sends as fast as it can.
  const pace = address.startsWith('http') ? ['-re'] : [];
  const args = [...(device === undefined ? [...network, ...pace] : ['-f', device]), '-threads', '1', '-i', address];
  return { args, filters: ['settb=1/25', 'setpts=N'], outputArgs: ['-r', '25', '-flush_packets', '1'] };
}

function fitFilters({ width, height }: Size, fit: Fit, matrix: string): string[] {
  const scale = (size: string): string[] => [
    `scale=${size}:flags=area+accurate_rnd+full_chroma_int:in_color_matrix=${matrix}`,
    'format=rgba',
  ];
  if (fit === 'contain')
    return [
      ...scale(`'clip(round(${height}*dar),1,${width})':'clip(round(${width}/dar),1,${height})'`),
      `pad=${width}:${height}:(ow-iw)/2:(oh-ih)/2:black@0`,
    ];
  const shape = `(${width}/${height}/sar)`;
  const crop = `crop='clip(round(ih*${shape}),1,iw)':'clip(round(iw/${shape}),1,ih)':exact=1`;
  return [...(fit === 'cover' ? [crop] : []), ...scale(`${width}:${height}`)];
}

/** Arguments for raw RGBA frames on standard output. The first frame's size and colour tags are logged. */
export function videoArguments(input: VideoInput, size: Size, fit: Fit, colours: VideoColours): string[] {
  const { isUntaggedHd, alphaDecoder } = colours;
  const filters = [...fitFilters(size, fit, isUntaggedHd ? 'bt709' : 'auto'), ...input.filters];
  const graph = `split[first][all];[first]trim=end_frame=1,showinfo,nullsink;[all]${filters.join()}`;
  return [
    ...['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'level+info', '-max_pixels', String(MAX_PIXELS)],
    ...(alphaDecoder ? ['-c:v', alphaDecoder] : []),
    ...input.args,
    ...['-map', '0:V:0', '-vf', graph, ...input.outputArgs, '-threads', '1', '-f', 'rawvideo', 'pipe:1'],
  ];
}
