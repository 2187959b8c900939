import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../dist/common/package.js';

export const title = 'Console files';

const TARGET_SECONDS = 5;

/** The median time of a whole command, Node's start included. */
function seconds(args, runs) {
  const times = Array.from({ length: runs }, () => {
    const start = performance.now();
    execFileSync(process.execPath, [packagePath('dist/cli/main.js'), ...args], { stdio: 'pipe' });
    return (performance.now() - start) / 1000;
  });
  return times.sort((a, b) => a - b)[Math.floor(runs / 2)];
}

export async function measure({ quick }) {
  const runs = quick ? 1 : 5;
  const folder = mkdtempSync(join(tmpdir(), 'ewd-bench-'));
  const [wall, out] = [join(folder, 'wall.yaml'), join(folder, 'out')];
  try {
    writeFileSync(wall, 'panel: ewd-cmy\ngrid: { columns: 32, rows: 32 }\n');
    const exporting = seconds(['export', wall, '--format', 'all', '--out', out], runs);
    const bytes = readdirSync(out).reduce((sum, name) => sum + statSync(join(out, name)).size, 0);
    const importing = seconds(['import', join(out, 'wall.qxw'), '--out', join(folder, 'imported.yaml')], runs);
    return [
      {
        measure: 'export of every format, 1,024 modules',
        value: exporting,
        unit: 's',
        target: `under ${TARGET_SECONDS} s`,
        met: exporting < TARGET_SECONDS,
      },
      { measure: 'size of those files', value: bytes / 1e6, unit: 'MB' },
      { measure: 'import of that workspace', value: importing, unit: 's' },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
