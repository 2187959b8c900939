import { expect, test } from 'vitest';
import { hasBrowser, openPage, reads, venue } from '../control/show.js';

test.skipIf(!hasBrowser)(
  "a standby's page names the owner, takes the wall and gives it back, in Chromium",
  async () => {
    const { computer, path } = await venue({ outputs: [{ to: 'tcp://127.0.0.1:7000' }] });
    await computer.cli(['board', '--listen', 'tcp://127.0.0.1:7000']).says(/Listening/);
    const owner = computer.cli(['run', path('wall.json'), '--no-web']);
    await owner.says(/is up/);
    await computer.cli(['run', path('wall.json')]).says(/Listening[^]*on standby|on standby[^]*Listening/);
    const page = await openPage(computer, undefined, {}, '#hand-over');
    await reads(page, '#outputs', new RegExp(`Standby[^]*process ${owner.child.pid}`));
    await page.getByRole('button', { name: 'Take over' }).click();
    await owner.says(/on standby/);
    await page.getByRole('button', { name: 'Hand over' }).click();
    await owner.says(/has taken over/);
    expect(owner.stderr.match(/on standby|has taken over/g)).toEqual(['on standby', 'has taken over']);
  },
);
