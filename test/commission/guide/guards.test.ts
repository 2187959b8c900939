import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addBoard, place } from '../../../src/commission/guide/plan.js';
import { cli } from '../../support/processes.js';
import { editableWall, WALL } from '../../store/editable.js';

const ACTIONS = [
  'open',
  'pulse',
  'ports',
  'boards',
  'steps',
  'focus',
  'plan',
  'photo',
  'undo',
  'discard',
  'save',
  'leave',
];

async function guided(...settings) {
  const wall = await editableWall(...settings);
  const post = async (action, body = {}, token = 'key') => {
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const { status, text } = await wall.ask(`/api/setup/${action}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    return { status, ...JSON.parse(text) };
  };
  const edit = async (change) => {
    const { revision, plan } = await post('open');
    return post('plan', { revision, plan: change(plan) });
  };
  return { ...wall, post, edit };
}

test.each([
  ['without --edit', false, 'key', 403],
  ['without the token', true, '', 401],
  ['with the token that watches', true, 'eye', 403],
])('%s, the guide does nothing', async (_, isEditable, token, refusal) => {
  const { post } = await guided({}, isEditable);
  for (const action of ACTIONS) expect((await post(action, {}, token)).status).toBe(refusal);
});

test.each([
  ['a file', (path) => path('site/out.ewds'), /cannot add a file as an output/],
  ['a serial path that is no device', (path) => `serial:${path('site/panel.json')}`, /not a serial device/],
  ['a DMX path that is no device', (path) => `dmx:${path('site/panel.json')}`, /not a serial device/],
])('%s is not tried as a board, with or without a module on it', async (_, target, cause) => {
  const { post, edit, path, host, everything } = await guided();
  const before = everything();
  const module = { board: -1, wire: 0, column: 0, row: 0, rotate: 0, flip: false };
  for (const modules of [[], [module]]) {
    const { status, error } = await edit((plan) => place(addBoard(plan, target(path)), modules));
    expect([status, error]).toEqual([422, expect.stringMatching(cause)]);
  }
  expect((await post('open')).plan.boards).toEqual([]);
  expect([host.wall.outputs, everything()]).toEqual([[], before]);
});

test('a plan that makes no sense, or is too large, is refused with the cause', async () => {
  const { edit, post } = await guided();
  const twice = (plan) => addBoard(addBoard(plan, 'tcp://127.0.0.1:7000'), 'tcp://127.0.0.1:7000');
  expect(await edit(twice)).toMatchObject({ status: 400, error: expect.stringMatching(/listed twice/) });
  expect(await edit((plan) => ({ ...plan, columns: 9000, rows: 9000 }))).toMatchObject({ status: 400 });
  expect((await post('constructor')).status).toBe(404);
});

test('a file that was changed since the review is not saved over, and a broken one is named', async () => {
  const { edit, post, path, saved } = await guided();
  const { revision } = await edit((plan) => ({ ...plan, name: 'Hall' }));
  writeFileSync(path('site/wall.yaml'), `${WALL}fps: soon\n`);
  expect((await post('save', { revision })).error).toMatch(/mended[^]*wall\.yaml:5/);
  writeFileSync(path('site/wall.yaml'), `${WALL}fps: 30\n`);
  expect((await post('save', { revision })).status).toBe(409);
  expect((await post('save', await post('open'))).isJustSaved).toBe(true);
  expect(saved()).toBe(`${WALL.replace('name: Foyer', 'name: Hall')}fps: 30\n`);
});

test.each([
  [['--no-web'], /cannot work with --no-web/],
  [['ewd-48x16'], /bundled wall/],
])('setup %j is refused before anything is written', async (args, cause) => {
  const { path, everything } = await editableWall();
  const before = everything();
  expect(cli(['setup', ...args], { cwd: path() })).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  expect(everything()).toEqual(before);
});
