// What the page may write in a wall's folder. Anything else there may be a program, or another program's settings.
const TEXT = /\.(ya?ml|json|csv|tsv|txt|map|cube)$/i;
const PICTURE = /\.(a?png|jpe?g|jfif|gif|webp|avif|bmp|tiff?|jxl|jp2|j2k|psd|ico|p[pgb]m)$/i;
const VIDEO = /\.(mp4|m4v|mov|mkv|webm|avi|mpe?g|m2ts|mts|ts|mxf|wmv|flv|ogv|3gp|y4m|fseq|pcap(ng)?(\.gz)?)$/i;
/** What a backup adds to a name that has no other of these endings. */
const ANY_DATA = /\.dat$/i;

/** Neither hidden nor among a wall's versions. */
export const isOrdinary = (name: string): boolean => !/(^|\/)\.|\.versions(\/|$)/i.test(name);

export const isPictureName = (name: string): boolean => PICTURE.test(name);

export const isVideoName = (name: string): boolean => VIDEO.test(name);

/** What may be written in a folder of clips. */
export const isPlayable = (name: string): boolean =>
  isOrdinary(name) && [PICTURE, VIDEO, ANY_DATA].some((ending) => ending.test(name));

export const mayBeWritten = (name: string): boolean => isPlayable(name) || (isOrdinary(name) && TEXT.test(name));
