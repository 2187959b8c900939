import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

// A bridge that a test starts keeps its e-paper state here, and not in the state folder of whoever runs the tests.
const folder = mkdtempSync(join(tmpdir(), 'ewd-state-'));
process.env.XDG_STATE_HOME = folder;
delete process.env.STATE_DIRECTORY;
afterAll(() => rmSync(folder, { recursive: true, force: true }));
