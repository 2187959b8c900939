import { extname } from 'node:path';

/** Endings by which another program would open a file as its own kind. */
const KNOWN_ENDINGS = new Set(
  [
    'fseq eseq xsq lms pcap pcapng cap',
    'png jpg jpeg gif bmp tif tiff webp svg pdf mp4 m4v mov avi mkv webm mpg mpeg wmv wav mp3',
    'csv tsv txt json yaml yml xml html htm xlsx vcd cube qxw qxf mvr gdtf uf2 hex elf zip gz zst xz tar 7z',
  ].flatMap((endings) => endings.split(' ').map((ending) => `.${ending}`)),
);

const CONTENTS = {
  stream: { name: 'a stream for driver boards', endings: ['.ewds'] },
  // Every program that opens .pcap goes by the content, and reads pcapng too.
  recording: { name: 'a pcapng capture', endings: ['.pcapng', '.pcap', '.cap'] },
};

/** A warning if the file's name promises another format than the one that is written to it. */
export function misleadingName(path: string, content: keyof typeof CONTENTS): string | undefined {
  const { name, endings } = CONTENTS[content];
  const ending = extname(path).toLowerCase();
  if (!KNOWN_ENDINGS.has(ending) || endings.includes(ending)) return undefined;
  const picture = content === 'stream' && ending === '.png' ? ' "ewd-bridge inspect --png" draws a stream.' : '';
  return `${path} will hold ${name}, not the ${ending} format that its name promises. End the name in ${endings[0]!}.${picture}`;
}
