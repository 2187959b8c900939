// A bus thread. It makes every system call of its panels, some of which take a tenth of a second or more.
import { parentPort } from 'node:worker_threads';
import { controllerOpener } from './controllers/open.js';
import { PanelDriver } from './driver.js';
import type { FromBus, ToBus } from './messages.js';

const port = parentPort!;
const openController = controllerOpener();
const drivers = new Map<number, PanelDriver>();
const tell = (message: FromBus): void => port.postMessage(message);

port.on('message', (message: ToBus | 'end') => {
  if (message === 'end') {
    port.close();
    return;
  }
  const { id } = message;
  const report = (kind: 'report' | 'taken'): void => tell({ id, kind, report: drivers.get(id)!.report });
  if (message.kind === 'open') {
    const { setup } = message;
    const open = openController.bind(undefined, setup.target);
    drivers.set(id, new PanelDriver(setup, open, () => report('report')));
  } else if (message.kind === 'show') {
    drivers.get(id)!.show(message.picture);
    report('taken');
  } else {
    void drivers
      .get(id)!
      .close()
      .then(() => {
        drivers.delete(id);
        tell({ id, kind: 'closed' });
      });
  }
});

// The devices belong to the process, so a thread that died holding them would keep its successor out.
process.on('exit', () => drivers.forEach((driver) => driver.release()));
