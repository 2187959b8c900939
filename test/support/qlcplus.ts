import { scratch } from './files.js';
import { hasNamespaces } from './network.js';
import { hasProgram } from './processes.js';

export const hasQlcplus = hasNamespaces && hasProgram('qlcplus');

/** Starts real QLC+ with no window on a private computer, and waits until the workspace's start-up function runs. One that is worked by its web interface, on port 9999, need have none. */
export async function startQlcplus(computer, workspace, { isWorkedByWeb = false } = {}) {
  const home = scratch()();
  const env = {
    ...process.env,
    HOME: home,
    XDG_CONFIG_HOME: home,
    XDG_RUNTIME_DIR: home,
    QT_QPA_PLATFORM: 'offscreen',
  };
  const desk = computer.start(
    'qlcplus',
    [
      '--nowm',
      '--nogui',
      '--debug',
      isWorkedByWeb ? '1' : '0',
      '--operate',
      '--open',
      workspace,
      ...(isWorkedByWeb ? ['--web'] : []),
    ],
    {
      env,
    },
  );
  if (!isWorkedByWeb) await desk.says(/Starting startup function/);
  return desk;
}

/** QLC+ names the function that complains: those that read a file, or that take in what was read. */
const OF_FILES =
  /loadXML|loadQXF|postLoad|\b(Doc|Fixture\w*|QLC(Fixture\w*|Channel|Physical|File)|RGB\w+|Scene|VC\w+)::|\.qx[wf]\b|Unknown .*tag|is not a valid|Failed to load.*\.png|fixture|workspace/i;
/** QLC+ sets this parameter itself on every network output, and looks beside the workspace for a definition last. */
const OF_ANY_WORKSPACE = /"UniverseChannels" is not a valid|Fixture not found\. Fallback to/;

/** The lines of QLC+'s log that concern a workspace, a definition or a picture, and not the computer's sound or screen. */
export const complaintsOfFiles = (log) =>
  log.split('\n').filter((line) => OF_FILES.test(line) && !OF_ANY_WORKSPACE.test(line));
