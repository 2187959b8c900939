/** More than this only makes the bridge slower, and is more than some phones' canvases hold. */
const MOST_PIXELS = 13e6;
const QUALITY = 0.92;

/** The photo as the bridge can read it. One that is larger, or of another kind, is redrawn here as an upright JPEG. */
export async function readablePhoto(file: File): Promise<Blob> {
  // What the browser cannot open goes as it is, and the bridge says what is wrong with it.
  const picture = await createImageBitmap(file).catch(() => undefined);
  if (!picture) return file;
  try {
    const scale = Math.min(1, Math.sqrt(MOST_PIXELS / (picture.width * picture.height)));
    if (scale === 1 && ['image/jpeg', 'image/png'].includes(file.type)) return file;
    const [width, height] = [Math.round(picture.width * scale), Math.round(picture.height * scale)];
    const canvas = Object.assign(document.createElement('canvas'), { width, height });
    const context = canvas.getContext('2d')!;
    context.imageSmoothingQuality = 'high';
    context.drawImage(picture, 0, 0, width, height);
    return (await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, 'image/jpeg', QUALITY))) ?? file;
  } finally {
    picture.close();
  }
}
