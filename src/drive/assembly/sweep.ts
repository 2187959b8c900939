// AssemblyScript: the SIMD version of ../sweep.ts. The caller lays out the memory.

const SUBFRAMES: usize = 256;
/** One subframe of an 8x8 colour module: 8 rows of 3 layers. */
const PLANE_8X8: usize = 24;

function mark(level: usize, byte: usize, mask: u32, planes: usize, planeBytes: usize): void {
  const at = planes + level * planeBytes + byte;
  store<u8>(at, load<u8>(at) | select<u32>(mask, 0, level != 0));
}

function mark8x8(level: usize, line: usize, mask: u32): void {
  const at = line + level * PLANE_8X8;
  if (level != 0) store<u8>(at, load<u8>(at) | mask);
}

/** An 8x8 colour module: a subframe is one vector and a half, so the running OR stays in registers. */
function sweep8x8Module(levels: usize, planes: usize): void {
  memory.fill(planes, 0, SUBFRAMES * PLANE_8X8);
  for (let row: usize = 0; row < 8; row++, levels += 24) {
    for (let layer: usize = 0; layer < 3; layer++) {
      const first = levels + layer;
      const line = planes + layer * 8 + row;
      inline.always(mark8x8(load<u8>(first, 0), line, 0x80));
      inline.always(mark8x8(load<u8>(first, 3), line, 0x40));
      inline.always(mark8x8(load<u8>(first, 6), line, 0x20));
      inline.always(mark8x8(load<u8>(first, 9), line, 0x10));
      inline.always(mark8x8(load<u8>(first, 12), line, 0x08));
      inline.always(mark8x8(load<u8>(first, 15), line, 0x04));
      inline.always(mark8x8(load<u8>(first, 18), line, 0x02));
      inline.always(mark8x8(load<u8>(first, 21), line, 0x01));
    }
  }
  let front = i32x4.splat(0);
  let back: u64 = 0;
  for (let at = planes + SUBFRAMES * PLANE_8X8; at != planes;) {
    at -= 2 * PLANE_8X8;
    v128.store(at, (front = v128.or(front, v128.load(at, 24))), 24);
    store<u64>(at, (back |= load<u64>(at, 40)), 40);
    v128.store(at, (front = v128.or(front, v128.load(at))));
    store<u64>(at, (back |= load<u64>(at, 16)), 16);
  }
}

/** Any module. `positions` has a word for each level: its byte in a subframe shifted left by 8, and its mask. */
function sweepAnyModule(levels: usize, count: usize, positions: usize, planes: usize, planeBytes: usize): void {
  memory.fill(planes, 0, SUBFRAMES * planeBytes);
  for (let index: usize = 0; index < count; index++) {
    const position = load<u32>(positions + index * 4);
    mark(load<u8>(levels + index), position >> 8, position, planes, planeBytes);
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

/** Makes the planes of one module. `positions` is 0 for an 8x8 colour module, whose bit positions are built in. */
export function sweep(levels: usize, count: usize, positions: usize, planes: usize, planeBytes: usize): void {
  if (positions == 0) sweep8x8Module(levels, planes);
  else sweepAnyModule(levels, count, positions, planes, planeBytes);
}
