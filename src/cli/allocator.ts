/** Parameters of glibc's `mallopt`. */
const [M_TRIM_THRESHOLD, M_MMAP_THRESHOLD] = [-1, -3];
/** More than a frame of a large wall, so that a show's own blocks are still reused. */
const LARGE_BYTES = 2 * 1024 * 1024;

/**
 * Once glibc has freed a large block, it keeps up to 64 MB of free memory for each thread, even one that has ended. So a
 * download or a photograph would leave the bridge larger for good. Fixed thresholds turn that off.
 */
export async function giveFreedMemoryBack(): Promise<void> {
  // The batched reader loads koffi anyway, and whoever turns that off wants no native code.
  if (process.platform !== 'linux' || process.env.EWD_READER === 'dgram') return;
  try {
    const library = (await import('koffi')).default.load('libc.so.6');
    const mallopt = library.func('int mallopt(int, int)');
    for (const parameter of [M_TRIM_THRESHOLD, M_MMAP_THRESHOLD]) mallopt(parameter, LARGE_BYTES);
  } catch {
    // koffi is optional, and other C libraries have no such habit.
  }
}
