/**
 * The levels at a place on the wall, as the audience sees it. It undoes the mounting by itself, so that it does not
 * share a mistake with the bridge. Undefined where nothing has been sent.
 */
export function seenAt({ engine }, x, y) {
  const { modules, panel } = engine.wall;
  const index = modules.findIndex((m) => x >= m.x && x < m.x + m.width && y >= m.y && y < m.y + m.height);
  const { levels, revisions } = engine.state();
  if (!revisions[index]) return undefined;
  const module = modules[index];
  let [column, row, width, height] = [x - module.x, y - module.y, module.width, module.height];
  for (let turned = 0; turned < module.rotate; turned += 90)
    [column, row, width, height] = [row, width - 1 - column, height, width];
  if (module.flip) column = width - 1 - column;
  const at = ((index * panel.height + row) * panel.width + column) * panel.layers.length;
  return [...levels.subarray(at, at + panel.layers.length)];
}

/** Rows of text, with `#` where `isLit`. */
export function seenRows(rig, isLit = (levels) => levels.some((level) => level > 0)) {
  const { width, height } = rig.engine.wall;
  return Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => (isLit(seenAt(rig, x, y) ?? []) ? '#' : '.')).join(''),
  );
}

/** Runs the clock as a live bridge does, which leaves out the ticks that the engine calls idle. */
export function waitSkipping(rig, ms) {
  const { engine } = rig;
  engine.resumeTicks(rig.now);
  for (rig.now += ms; engine.dueMs <= rig.now;) {
    const nowMs = engine.dueMs;
    engine.advance(nowMs);
    engine.skipIdleTicks(nowMs, false);
  }
  return rig;
}
