// Compiles src/ to dist/: TypeScript, the WebAssembly kernel, and the page.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { BUILD_STAMP, root, sourceDigest } from './stamps.js';

const tool = (script, ...args) =>
  execFileSync(process.execPath, [root(`node_modules/${script}`), ...args], { cwd: root('.'), stdio: [0, 2, 2] });

const digest = sourceDigest();
rmSync(root('dist'), { recursive: true, force: true });
try {
  // Types are checked by `npm run typecheck`; leaving them out here shortens a first start.
  tool('typescript/bin/tsc', '--noCheck');
  for (const [folder, name] of [
    ['drive', 'sweep'],
    ['colour', 'levels'],
  ]) {
    const files = [`src/${folder}/assembly/${name}.ts`, '--outFile', `dist/${folder}/${name}.wasm`];
    tool(
      'assemblyscript/bin/asc.js',
      ...files,
      ...'-O3 --enable simd --runtime stub --noAssert --importMemory'.split(' '),
    );
  }
  buildSync({
    entryPoints: [root('src/web/main.tsx')],
    outfile: root('dist/web/main.js'),
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    banner: { js: `/*! This file includes Preact.\n\n${readFileSync(root('node_modules/preact/LICENSE'), 'utf8')}*/` },
  });
} catch {
  process.exit(1);
}
for (const name of ['index.html', 'icon.svg']) copyFileSync(root(`src/web/${name}`), root(`dist/web/${name}`));
chmodSync(root('dist/cli/main.js'), 0o755);
writeFileSync(BUILD_STAMP, digest);
