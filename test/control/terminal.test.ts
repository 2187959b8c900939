import { spawnSync } from 'node:child_process';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { terminalPicture, TerminalScreen } from '../../src/control/terminal/terminal.js';
import { scratch } from '../support/files.js';
import { eventually, hasProgram } from '../support/processes.js';
import { paint } from '../support/walls.js';

const sizeOf = (lines) => [stripVTControlCharacters(lines[0]).length, lines.length];

function terminal(keys = {}) {
  const stream = { isTTY: true, columns: 20, rows: 6, writableLength: 0, text: '', ...keys };
  stream.write = (text) => (stream.text += text);
  return [stream, new TerminalScreen(stream)];
}

describe('terminalPicture', () => {
  const picture = paint(1, 2, (_, y) => (y ? [128, 128, 128] : [255, 0, 0]));

  it('puts two pixels in a character, in 24-bit colour or the 256-colour palette', () => {
    const line = (trueColour) => terminalPicture(picture, { columns: 1, rows: 1, trueColour });
    expect(line(true)).toEqual(['\x1b[38;2;255;0;0;48;2;128;128;128m\u2580\x1b[0m']);
    expect(line(false)).toEqual(['\x1b[38;5;196;48;5;244m\u2580\x1b[0m']);
  });

  it.each([
    [48, 16, 80, 24, [48, 8]],
    [48, 16, 150, 24, [144, 24]],
    [48, 15, 48, 8, [48, 8]],
    [648, 480, 80, 20, [54, 20]],
    [4000, 1, 80, 20, [80, 1]],
  ])('fits %ix%i into %i columns and %i rows', (width, height, columns, rows, size) => {
    expect(sizeOf(terminalPicture(paint(width, height), { columns, rows }))).toEqual(size);
  });

  it('is empty where there is no room', () => {
    expect(terminalPicture(picture, { columns: 80, rows: 0 })).toEqual([]);
  });
});

describe('TerminalScreen', () => {
  it('skips a drawing that is the same, or that the terminal is not ready for', () => {
    const [stream, screen] = terminal();
    screen.draw(['one']);
    stream.text = '';
    screen.draw(['one']);
    stream.writableLength = 1;
    screen.draw(['two']);
    expect(stream.text).toBe('');
    stream.writableLength = 0;
    screen.draw(['two']);
    expect(stream.text).toContain('two');
  });

  it('writes only the lasting lines to a pipe, as plain text', () => {
    const [stream, screen] = terminal({ isTTY: false });
    screen.draw(['picture']);
    screen.log('a source named \x1b[2J');
    screen.close();
    expect(stream.text).toBe('a source named \ufffd[2J\n');
  });

  it.skipIf(!hasProgram('tmux'))('leaves one clipped drawing under the lasting lines, in tmux', async () => {
    const [stream, screen] = terminal();
    screen.draw(['a', 'b', 'c', 'd']);
    screen.log('first');
    screen.draw(['a', `\x1b[31m${'x'.repeat(50)}\x1b[0m`, '壁'.repeat(15)]);
    screen.log('second');
    screen.draw(['a', 'y'.repeat(50)]);
    screen.close();
    screen.log('end');
    const path = scratch({ output: stream.text });
    const tmux = (...args) =>
      spawnSync('tmux', ['-u', '-f', '/dev/null', '-S', path('socket'), ...args]).stdout.toString();
    onTestFinished(() => void tmux('kill-server'));
    tmux('new-session', '-d', '-x', '20', '-y', '6', `cat '${path('output')}'; sleep 60`);
    const shown = await eventually(() => /^[^]*end$/m.exec(tmux('capture-pane', '-p', '-S', '-'))?.[0]);
    expect(shown.split('\n')).toEqual(['first', 'second', 'a', 'y'.repeat(20), 'end']);
  });
});
