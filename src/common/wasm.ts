import { readFileSync } from 'node:fs';
import { getOrAdd } from './maps.js';
import { packagePath } from './package.js';

/** What is used of WebAssembly, which Node's own types leave out. */
declare const WebAssembly: {
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Memory: new (size: { initial: number }) => { readonly buffer: ArrayBuffer };
  readonly Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

const PAGE_BYTES = 65_536;
const compiled = new Map<string, object>();

export interface WasmInstance<Exports> {
  readonly exports: Exports;
  readonly memory: ArrayBuffer;
}

/** Starts a file of `dist/` with a memory of its own. Undefined where the runtime has no WebAssembly or no SIMD. */
export function startWasm<Exports>(path: string, bytes: number): WasmInstance<Exports> | undefined {
  try {
    const module = getOrAdd(compiled, path, () => new WebAssembly.Module(readFileSync(packagePath(`dist/${path}`))));
    // Made at its full size, because growing a memory slows every typed array in the process from then on.
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    return { exports: new WebAssembly.Instance(module, { env: { memory } }).exports as Exports, memory: memory.buffer };
  } catch {
    return undefined;
  }
}
