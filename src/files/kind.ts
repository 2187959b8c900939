import { InputError } from '../common/errors.js';

/** What a file is, going by its first bytes and never by its name. */
export interface FileKind {
  /** Set for the kinds that some command shows on a wall. */
  readonly id?: 'png' | 'jpeg' | 'gif' | 'capture' | 'fseq' | 'gzip';
  /** With its article, such as `a WebP picture`. Undefined if it is not known. */
  readonly name?: string;
  /** What to do with such a file, when it was given where it cannot be used. */
  readonly cure?: string;
  readonly isText?: boolean;
  /** Set for the kinds that ffmpeg reads for us. None of these formats can name another file for it to read. */
  readonly ffmpeg?: { readonly format: string; readonly isStill: boolean };
}

export const PLAYABLE_KINDS = 'a picture, a video, an .fseq sequence or a pcap or pcapng capture';

/** How much of a file `kindOf` looks at. */
export const HEAD_BYTES = 4096;

const picture = (name: string, format?: string): FileKind => ({
  name,
  cure: 'Save it as a PNG, JPEG or GIF.',
  ...(format !== undefined && { ffmpeg: { format, isStill: true } }),
});
const video = (name: string, format: string): FileKind => ({ name, ffmpeg: { format, isStill: false } });
const archive = (name: string): FileKind => ({ name, cure: 'Unpack it first.' });
const otherCapture = (name: string): FileKind => ({ name, cure: 'Open it in Wireshark, and save it as pcapng.' });

/* eslint-disable no-control-regex -- signatures are bytes */
const BINARY_KINDS: readonly (readonly [RegExp, FileKind])[] = [
  [/^.PNG[\r\n]/s, { id: 'png', name: 'a PNG picture' }],
  [/^\xff\xd8\xff/, { id: 'jpeg', name: 'a JPEG picture' }],
  [/^GIF8[79]a/, { id: 'gif', name: 'a GIF picture' }],
  [/^(\n\r\r\n|\xa1\xb2(\xc3\xd4|<M)|(\xd4\xc3|M<)\xb2\xa1)/, { id: 'capture', name: 'a packet capture' }],
  [/^[PF]SEQ/, { id: 'fseq', name: 'an .fseq sequence' }],
  [/^\x1f\x8b\x08/, { id: 'gzip', ...archive('a gzip archive') }],
  [/^EWDS/, { name: 'a stream for driver boards', cure: 'Look at it with "ewd-bridge inspect".' }],
  [/^ESEQ/, { name: 'an .eseq effect', cure: 'Save the whole sequence from xLights as an .fseq file.' }],
  [/^RIFF.{4}WEBP/s, picture('a WebP picture', 'webp_pipe')],
  [/^.{4}ftyp(avi[fs]|mif1.{4,20}avif)/s, picture('an AVIF picture', 'mov')],
  [/^.{4}ftyp(hei[cxms]|hev[cx]|m[is]f1)/s, picture('a HEIC picture')],
  [/^BM.{4}\0{4}/s, picture('a BMP picture', 'bmp_pipe')],
  [/^(II[*+]\0|MM\0[*+])/, picture("a TIFF picture, or a camera's raw file", 'tiff_pipe')],
  [/^(\xff\x0a|\0\0\0\x0cJXL )/, picture('a JPEG XL picture', 'jpegxl_pipe')],
  [/^(\xff\x4f\xff\x51|\0\0\0\x0cjP {2})/, picture('a JPEG 2000 picture', 'j2k_pipe')],
  [/^8BPS/, picture('a Photoshop file', 'psd_pipe')],
  [/^gimp xcf/, picture('a GIMP file')],
  [/^\0\0\x01\0[^\0]\0/, picture('a Windows icon', 'ico')],
  [/^P[1-6]\s+[\d#]/, picture('a PPM, PGM or PBM picture', 'ppm_pipe')],
  [/^%PDF-/, picture('a PDF document')],
  [/^OggS.{24}\x80theora|^OggS.{24}fishead/s, video('an Ogg video', 'ogg')],
  [/^(.{4}ftypM4A|RIFF.{4}WAVE|ID3[\x02-\x04]|fLaC|OggS)/s, { name: 'a sound file' }],
  [/^.{4}(ftypqt|moov|mdat|wide\0)/s, video('a QuickTime video', 'mov')],
  [/^.{4}ftyp/s, video('an MP4 video', 'mov')],
  [/^RIFF.{4}AVI /s, video('an AVI video', 'avi')],
  [/^\x1a\x45\xdf\xa3/, video('a WebM or Matroska video', 'matroska')],
  [/^(G.{187}){3}G.*\0|^(.{4}G.{187}){4}.*\0/s, video('an MPEG transport stream', 'mpegts')],
  [/^\0\0\x01\xba/, video('an MPEG video', 'mpeg')],
  [/^FLV\x01/, video('a Flash video', 'flv')],
  [/^\x30\x26\xb2\x75\x8e\x66/, video('a Windows Media video', 'asf')],
  [/^\x06\x0e\x2b\x34\x02\x05/, video('an MXF video', 'mxf')],
  [/^YUV4MPEG2 /, video('a Y4M video', 'yuv4mpegpipe')],
  [/^(snoop\0|GMBU|XCP\0)/, otherCapture("another program's kind of capture")],
  [/^PK\x03\x04.*GeneralSceneDescription/s, { name: 'an MVR scene', cure: 'Give it to "ewd-bridge import".' }],
  [/^PK\x03\x04/, archive('a zip archive')],
  [/^\x28\xb5\x2f\xfd/, archive('a zstd archive')],
  [/^\xfd7zXZ/, archive('an xz archive')],
  [/^BZh\d1AY/, archive('a bzip2 archive')],
  [/^7z\xbc\xaf/, archive('a 7-Zip archive')],
  [/^.{257}ustar/s, archive('a tar archive')],
];
const CONTROL_BYTES = /[\0-\x08\x0e-\x19]/;
/* eslint-enable no-control-regex */

const forImport = (name: string): FileKind => ({ name, cure: 'Give it to "ewd-bridge import" to make a wall of it.' });

const TEXT_KINDS: readonly (readonly [RegExp, FileKind])[] = [
  [
    /<(!doctype )?html[\s>]/i,
    { name: 'a web page', cure: 'If it came from a link, save the file that the page shows.' },
  ],
  [/^\W*(EXTM3U|ffconcat )/, { name: 'a list of other files', cure: 'Name those files in a playlist instead.' }],
  [/<svg[\s>]/, picture('an SVG drawing')],
  [/<Workspace[\s>]/, forImport('a QLC+ workspace')],
  [/<(xrgb|custommodel)[\s>]/, forImport('an xLights layout')],
  [
    /<xsequence[\s>]/,
    { name: "xLights' own .xsq file", cure: 'Render and save it in xLights, and use the .fseq file.' },
  ],
  [/^\W*<\?xml/, { name: 'an XML file' }],
  [/^version https:\/\/git-lfs/, { name: 'a Git LFS pointer', cure: 'Fetch the real file with "git lfs pull".' }],
  [/(^|[{,])[ "\xef\xbb\xbf]{0,8}(panel|grid|modules)"?\s*:/m, { name: 'a wall profile' }],
  [/(^|[{,])[ "\xef\xbb\xbf]{0,8}(scheme|extends)"?\s*:/m, { name: 'a panel profile' }],
];

export function kindOf(bytes: Uint8Array): FileKind {
  if (bytes.length === 0) return { name: 'an empty file' };
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES)).toString('latin1');
  const binary = BINARY_KINDS.find(([signature]) => signature.test(head));
  if (binary) return binary[1];
  const isUtf16 = /^(\xff\xfe|\xfe\xff)/.test(head);
  const text = isUtf16 ? head.replaceAll('\0', '') : head;
  if (!isUtf16 && CONTROL_BYTES.test(text)) return {};
  return { ...TEXT_KINDS.find(([sign]) => sign.test(text))?.[1], isText: true };
}

/** The refusal of a file that is not what was `wanted`, such as `a PNG, JPEG or GIF picture`. */
export function unusableFile(path: string, { name, cure, isText }: FileKind, wanted: string): InputError {
  if (name === undefined) return new InputError(`${path}: it is ${isText ? 'a text file, ' : ''}not ${wanted}.`);
  return new InputError(`${path}: it is ${name}, which cannot be used here. ${cure ?? `Give ${wanted}.`}`);
}
