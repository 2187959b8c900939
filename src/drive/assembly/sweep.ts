// AssemblyScript: the twin of ../sweep.ts. The caller lays out the memory.

const SUBFRAMES: usize = 256;
/** One subframe of the paper's module: 8 rows of 3 layers. */
const PAPER_PLANE: usize = 24;

function mark(level: usize, byte: usize, mask: u32, planes: usize, planeBytes: usize): void {
  const at = planes + level * planeBytes + byte;
  store<u8>(at, load<u8>(at) | select<u32>(mask, 0, level != 0));
}

function markPaper(level: usize, line: usize, mask: u32): void {
  const at = line + level * PAPER_PLANE;
  if (level != 0) store<u8>(at, load<u8>(at) | mask);
}

/** The paper's module: a subframe is one vector and a half, so the running OR stays in registers. */
function sweepPaperModule(levels: usize, planes: usize): void {
  memory.fill(planes, 0, SUBFRAMES * PAPER_PLANE);
  for (let row: usize = 0; row < 8; row++, levels += 24) {
    for (let layer: usize = 0; layer < 3; layer++) {
      const first = levels + layer;
      const line = planes + layer * 8 + row;
      inline.always(markPaper(load<u8>(first, 0), line, 0x80));
      inline.always(markPaper(load<u8>(first, 3), line, 0x40));
      inline.always(markPaper(load<u8>(first, 6), line, 0x20));
      inline.always(markPaper(load<u8>(first, 9), line, 0x10));
      inline.always(markPaper(load<u8>(first, 12), line, 0x08));
      inline.always(markPaper(load<u8>(first, 15), line, 0x04));
      inline.always(markPaper(load<u8>(first, 18), line, 0x02));
      inline.always(markPaper(load<u8>(first, 21), line, 0x01));
    }
  }
  let front = i32x4.splat(0);
  let back: u64 = 0;
  for (let at = planes + SUBFRAMES * PAPER_PLANE; at != planes;) {
    at -= 2 * PAPER_PLANE;
    v128.store(at, (front = v128.or(front, v128.load(at, 24))), 24);
    store<u64>(at, (back |= load<u64>(at, 40)), 40);
    v128.store(at, (front = v128.or(front, v128.load(at))));
    store<u64>(at, (back |= load<u64>(at, 16)), 16);
  }
}

/** Any module. `places` has a word for each level: its byte in a subframe shifted left by 8, and its mask. */
function sweepAnyModule(levels: usize, count: usize, places: usize, planes: usize, planeBytes: usize): void {
  memory.fill(planes, 0, SUBFRAMES * planeBytes);
  for (let index: usize = 0; index < count; index++) {
    const place = load<u32>(places + index * 4);
    mark(load<u8>(levels + index), place >> 8, place, planes, planeBytes);
  }
  let at = planes + (SUBFRAMES - 1) * planeBytes;
  while (planeBytes >= 16 && at >= planes + 16) {
    at -= 16;
    v128.store(at, v128.or(v128.load(at), v128.load(at + planeBytes)));
  }
  while (planeBytes >= 8 && at >= planes + 8) {
    at -= 8;
    store<u64>(at, load<u64>(at) | load<u64>(at + planeBytes));
  }
  while (at > planes) {
    at--;
    store<u8>(at, load<u8>(at) | load<u8>(at + planeBytes));
  }
}

/** Makes the planes of one module. `places` is 0 for the paper's module, whose places are known. */
export function sweep(levels: usize, count: usize, places: usize, planes: usize, planeBytes: usize): void {
  if (places == 0) sweepPaperModule(levels, planes);
  else sweepAnyModule(levels, count, places, planes, planeBytes);
}
