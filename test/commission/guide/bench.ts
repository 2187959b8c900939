// The guide with no network: a wall of made-up boards, and a builder who answers from what they light.
import { createHash } from 'node:crypto';
import { boardAddresses } from '../../../src/model/wall.js';
import { Guide } from '../../../src/commission/guide/guide.js';
import { addBoard, closeBoard, nothingLit, place, resize } from '../../../src/commission/guide/plan.js';
import { parseWall } from '../../../src/profile/wall.js';
import { scratch } from '../../support/files.js';

export const NEW_WALL = `# The foyer
name: Foyer # as consoles show it
panel: ewd-cmy
# As delivered
grid: { columns: 6, rows: 2 }
hold: 5s # not for ever
`;

export const target = (index) => `tcp://127.0.0.1:${7001 + index}`;

/** `boards` is the truth: for each, `{ to, isSilent, modules: [{ wire, column, row, rotate, flip }] }`. */
export async function bench(boards, text = NEW_WALL, files = {}, path = scratch(files)) {
  const file = path('wall.yaml');
  const state = { text, draft: null, pattern: null, heard: {} };
  const walls = new Map();
  const compile = (each) => walls.get(each) ?? walls.set(each, parseWall(each, file)).get(each);
  const running = () => compile(state.draft ?? state.text);
  const boardAt = ({ text: to }) => boards.find((board) => board.to === to);
  const guide = new Guide({
    commands: {
      readProfile: async () => ({ file, ...state, etag: createHash('sha1').update(state.text).digest('hex') }),
      checkProfile: async ({ text: each }) => compile(each),
      tryDraft: async ({ text: each }) => void (state.draft = each),
      dropDraft: async () => void (state.draft = null),
      saveProfile: async ({ content }) => void Object.assign(state, { text: content, draft: null }),
      heardLevels: async () => state.levels ?? [],
      setPattern: async (pattern) => void (state.pattern = pattern),
      clearPattern: async () => void (state.pattern = null),
    },
    status: async () => ({
      ...{ sources: [], universes: [], unpatched: [], announced: [], ...state.heard },
      pattern: state.pattern,
      outputs: running().outputs.map(({ target: each }) => ({
        target: each.text,
        state: 'up',
        board: boardAt(each)?.isSilent === false ? { addresses: boardAt(each).modules.map(({ wire }) => wire) } : null,
      })),
    }),
  });
  await guide.followFile();

  /** Each real module that the running wall drives, with what the wall believes about it. */
  const driven = () =>
    running().outputs.flatMap((output) =>
      boardAddresses(output).flatMap((wire, index) => {
        const real = boardAt(output.target)?.modules.find((module) => module.wire === wire);
        const module = running().modules.find(({ address }) => address === output.addresses[index]);
        return real ? { real, module } : [];
      }),
    );
  const lit = () =>
    driven().flatMap(({ real, module }) => (state.pattern?.modules?.includes(module.address) ? real : []));
  const edit = async (change) => {
    const { revision, plan } = await guide.view();
    await guide.change(revision, change(plan));
  };

  /** Answers until the guide has no more to ask, and gives the number of taps. */
  async function placeAll() {
    await guide.setFocus({ step: 'place' });
    for (let taps = 0; taps < 150; taps++) {
      const { question, offer, plan } = await guide.view();
      if (!question) return taps;
      const { modules } = boardAt({ text: plan.boards.find(({ id }) => id === question.board).to });
      const truthOf = ({ board, wire }) =>
        boardAt({ text: plan.boards.find(({ id }) => id === board).to }).modules.find((each) => each.wire === wire);
      const isRight = (module) =>
        Object.entries(truthOf(module) ?? { wire: -1 }).every(([key, is]) => module[key] === is);
      const [seen, ...others] = lit();
      if (others.length > 0) throw new Error('More than one module is lit');
      if (offer.length > 0 && offer.every(isRight)) await edit(() => place(plan, offer));
      else if (seen) {
        const { column, row, rotate, flip } = seen;
        await edit(() => place(plan, [{ ...question, column, row, rotate, flip }]));
        taps++;
      } else if (plan.placed.filter(({ board }) => board === question.board).length === modules.length)
        await edit(() => closeBoard(plan, question.board));
      else await edit(() => nothingLit(plan, question));
    }
    throw new Error('The guide never stops asking');
  }

  async function save() {
    await guide.setFocus({ step: 'save' });
    const { revision, review } = await guide.view();
    await guide.save(revision);
    return review;
  }

  async function commission(columns, rows, gap = 0) {
    for (const { to } of boards)
      await edit((plan) => (plan.boards.some((board) => board.to === to) ? plan : addBoard(plan, to)));
    await edit((plan) => ({ ...resize(plan, columns, rows), gap }));
    const taps = await placeAll();
    await save();
    return taps;
  }
  return { path, guide, state, running, driven, lit, edit, placeAll, save, commission };
}
