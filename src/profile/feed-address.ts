import { InputError } from '../common/errors.js';
import type { FeedContent } from '../model/clip.js';

/** ffmpeg's other schemes, such as file, concat and subfile, read this computer's files. */
const SCHEMES = ['udp', 'rtp', 'tcp', 'srt', 'rtsp', 'rtsps', 'rtmp', 'rtmps', 'http', 'https'];
const DEVICE = /^(v4l2|avfoundation|dshow|x11grab|gdigrab):(.+)$/i;

export const isUrl = (text: string): boolean => /^[a-z][a-z\d]+:\/\//i.test(text);

/** Throws an InputError for anything but a network stream or a capture device. */
export function readFeed(written: string): Pick<FeedContent, 'address' | 'device'> {
  const text = written.trim();
  if (/\p{Cc}/u.test(text)) throw new InputError('a feed must be written on one line');
  if (/^\/dev\/(video\d+|v4l\/by-(id|path)\/[^/]+)$/.test(text)) return { address: text, device: 'v4l2' };
  const [, device, name] = DEVICE.exec(text) ?? [];
  if (device && name) return { address: name, device: device.toLowerCase() };
  const [, scheme = '', rest = ''] = /^([a-z]+)(:\/\/.+)$/i.exec(text) ?? [];
  if (!SCHEMES.includes(scheme.toLowerCase()))
    throw new InputError(
      `a feed must be a capture device, such as /dev/video0, or a URL that starts with one of ${SCHEMES.join(', ')}. For a file, write "file".`,
    );
  if (/[?&](ca|cert|key)_?file=/i.test(rest)) throw new InputError("a feed's URL cannot name a file on this computer");
  return { address: scheme.toLowerCase() + rest };
}
