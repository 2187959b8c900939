import { getOrAdd } from '../common/maps.js';
import { startWasm } from '../common/wasm.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import { rowBytes, type Encoder } from './scheme.js';
import { bitPositions } from './sweep.js';

interface KernelExports {
  readonly sweep: (levels: number, count: number, positions: number, planes: number, planeBytes: number) => void;
}

/** The kernel for one shape of module: fill `levels`, call `run`, and read `planes`. */
export interface SimdKernel {
  readonly levels: Uint8Array;
  readonly planes: Uint8Array;
  readonly run: () => void;
}

const kernels = new Map<string, SimdKernel | undefined>();

function instantiate(panel: Panel): SimdKernel | undefined {
  const count = levelsPerModule(panel);
  const planeBytes = rowBytes(panel.width, 1) * panel.height * panel.layers.length;
  const positionsAt = 256 * planeBytes;
  const levelsAt = positionsAt + count * 4;
  const wasm = startWasm<KernelExports>('drive/sweep.wasm', levelsAt + count);
  if (!wasm) return undefined;
  const { memory } = wasm;
  const { sweep } = wasm.exports;
  new Uint32Array(memory, positionsAt, count).set(bitPositions(panel));
  const positions = panel.width === 8 && panel.height === 8 && panel.layers.length === 3 ? 0 : positionsAt;
  return {
    levels: new Uint8Array(memory, levelsAt, count),
    planes: new Uint8Array(memory, 0, positionsAt),
    run: () => sweep(levelsAt, count, positions, 0, planeBytes),
  };
}

/** Undefined where the runtime has no WebAssembly or no SIMD. */
export function simdKernel(panel: Panel): SimdKernel | undefined {
  return getOrAdd(kernels, `${panel.width}x${panel.height}x${panel.layers.length}`, () => instantiate(panel));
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
