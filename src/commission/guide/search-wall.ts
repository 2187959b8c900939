// The wall that runs while modules are being found: it has a module for every number that a board might have.
import { keysOf } from '../../store/edits/edit-profile.js';
import { numberModules, outputKeys } from './numbering.js';
import { moduleKey, type AddressedWall, type Board, type ModuleId, type Plan } from './plan.js';
import { possibleWires, type Answers } from './questions.js';
import { isBoard, type SavedWall } from './saved-wall.js';

/** The plan must have a board. Nothing here depends on where modules are placed, so that a tap needs no reload. */
export function searchWall(plan: Plan, saved: SavedWall, answers: Answers): AddressedWall {
  const { panel, patch, outputs: savedOutputs } = saved.wall;
  const wires = new Map(plan.boards.map((board) => [board.id, possibleWires(plan, board, answers, panel)]));
  const modulesOn = ({ id }: Board): ModuleId[] => wires.get(id)!.map((wire) => ({ board: id, wire }));
  const { addresses } = numberModules(plan.boards, plan.boards.flatMap(modulesOn), saved);
  const addressesOn = (board: Board): number[] => modulesOn(board).map((module) => addresses.get(moduleKey(module))!);
  const outputs = plan.boards.map((board) => ({
    to: board.to,
    ...outputKeys(board.to, wires.get(board.id)!, addressesOn(board), true),
  }));
  const modules = [...addresses.values()].map((address, index) => ({
    address,
    x: (index % plan.columns) * panel.width,
    y: Math.floor(index / plan.columns) * panel.height,
  }));
  // A recording goes on, because closing it and opening it again would empty it.
  const recordings = savedOutputs.filter(({ target }) => !isBoard(target)).map(({ target }) => ({ to: target.text }));
  const profile = {
    ...keysOf(saved.plainText),
    grid: undefined,
    idle: undefined,
    modules,
    patch: { layout: patch.layout === 'none' ? 'none' : 'raster', artnet: patch.artnet, sacn: patch.sacn },
    outputs: [...outputs, ...recordings],
  };
  return {
    text: JSON.stringify(profile),
    addressOf: (module) => addresses.get(moduleKey(module)),
    addressesOn,
  };
}
