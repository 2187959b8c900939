import { formatRanges } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import type { OutputStatus } from '../../model/output-status.js';
import { THEN_RELOAD, type Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';

/** The wall that runs differs from the one in the profile under `--out`, `--modules` or a draft. */
export interface Walls {
  readonly driven: Wall;
  readonly saved: Wall;
}

/** Its index in the profile's `outputs`; undefined unless an edit there would change the whole of this output. */
export function placeInProfile(target: string, { driven, saved }: Walls): number | undefined {
  const output = driven.outputs.find((each) => each.target.text === target);
  // The same object, since `--out` may name the same board and yet take nothing from the profile.
  const place = saved.outputs.findIndex((each) => each.target === output?.target);
  return place >= 0 && saved.outputs[place]!.addresses.length === output!.addresses.length ? place : undefined;
}

/** For an output that sends to other addresses than its board `takes`. */
export function addressCure(
  takes: readonly number[],
  { target, addresses: { length: count } }: OutputStatus,
  walls?: Walls,
): Pick<Warning, 'cure' | 'fix'> {
  if (takes.length < count) {
    const cause = `It has ${counted(takes.length, 'module')} and this output carries ${count}, so no numbering can fit.`;
    return {
      cure: `${cause} Check its firmware, or share the modules out among the outputs in the wall profile. ${THEN_RELOAD}`,
    };
  }
  const used = new Set(takes.toSorted((a, b) => a - b).slice(0, count));
  const [firstAddress, last] = [[...used][0]!, [...used].at(-1)!];
  const span = Array.from({ length: last - firstAddress }, (_, index) => firstAddress + index);
  const skip =
    formatRanges(
      span.filter((address) => !used.has(address)),
      Infinity,
    ) || undefined;
  const keys = `"firstAddress: ${firstAddress}"${skip ? ` and "skip: ${skip}"` : ''}`;
  const place = walls && placeInProfile(target, walls);
  if (place === undefined)
    return {
      cure: `Set its address switch, or run without --out and give it an output with ${keys} in the wall profile.`,
    };
  const noSkip = !skip && walls?.saved.outputs[place]!.skip ? ' and no "skip"' : '';
  return {
    cure: `Set its address switch, or give this output ${keys}${noSkip} in the wall profile. ${THEN_RELOAD}`,
    fix: {
      label: `Number its modules from ${firstAddress}`,
      edits: Object.entries({ firstAddress, skip }).map(([key, value]) => ({ path: ['outputs', place, key], value })),
    },
  };
}
