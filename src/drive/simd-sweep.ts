import { readFileSync } from 'node:fs';
import { getOrAdd } from '../common/maps.js';
import { packagePath } from '../common/package.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import { rowBytes, type Encoder } from './scheme.js';
import { bitPositions } from './sweep.js';

interface KernelExports {
  readonly sweep: (levels: number, count: number, positions: number, planes: number, planeBytes: number) => void;
}

/** What is used of WebAssembly, which Node's own types leave out. */
declare const WebAssembly: {
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Memory: new (size: { initial: number }) => { readonly buffer: ArrayBuffer };
  readonly Instance: new (module: object, imports: object) => { readonly exports: KernelExports };
};

/** The kernel for one shape of module: fill `levels`, call `run`, and read `planes`. */
export interface SimdKernel {
  readonly levels: Uint8Array;
  readonly planes: Uint8Array;
  readonly run: () => void;
}

const PAGE_BYTES = 65_536;
const kernels = new Map<string, SimdKernel | undefined>();

function instantiate(panel: Panel): SimdKernel {
  const count = levelsPerModule(panel);
  const planeBytes = rowBytes(panel.width, 1) * panel.height * panel.layers.length;
  const positionsAt = 256 * planeBytes;
  const levelsAt = positionsAt + count * 4;
  // Made at its full size, because growing a memory slows every typed array in the process from then on.
  const memory = new WebAssembly.Memory({ initial: Math.ceil((levelsAt + count) / PAGE_BYTES) });
  const module = new WebAssembly.Module(readFileSync(packagePath('dist/drive/sweep.wasm')));
  const { sweep } = new WebAssembly.Instance(module, { env: { memory } }).exports;
  new Uint32Array(memory.buffer, positionsAt, count).set(bitPositions(panel));
  const positions = panel.width === 8 && panel.height === 8 && panel.layers.length === 3 ? 0 : positionsAt;
  return {
    levels: new Uint8Array(memory.buffer, levelsAt, count),
    planes: new Uint8Array(memory.buffer, 0, positionsAt),
    run: () => sweep(levelsAt, count, positions, 0, planeBytes),
  };
}

/** Undefined where the runtime has no WebAssembly or no SIMD. */
export function simdKernel(panel: Panel): SimdKernel | undefined {
  return getOrAdd(kernels, `${panel.width}x${panel.height}x${panel.layers.length}`, () => {
    try {
      return instantiate(panel);
    } catch {
      return undefined;
    }
  });
}

/** The same bytes as `sweepEncoder`, from the WebAssembly kernel. */
export function simdSweepEncoder(panel: Panel): Encoder | undefined {
  const kernel = simdKernel(panel);
  return (
    kernel &&
    ((levels, from, out, to) => {
      kernel.levels.set(levels.subarray(from, from + kernel.levels.length));
      kernel.run();
      out.set(kernel.planes, to);
    })
  );
}
