import type { PixelTrace, Status } from '../../model/status.js';
import type { FeedMessage, WallSummary } from '../../control/messages.js';
import { showFailure } from './api.js';
import { byId } from './dom.js';
import { DownloadsView } from './downloads.js';
import { Feed } from './feed.js';
import { MasterView } from './master.js';
import { showOutputs, unreachedModules } from './outputs.js';
import { showOffline, showOverview } from './overview.js';
import { PatternsView } from './patterns.js';
import { showPixel } from './pixel.js';
import { SetUpView } from './set-up.js';
import { TimingView } from './timing.js';
import { UniversesView } from './universes.js';
import { WallView } from './wall-view.js';

function startPage(): void {
  let wall: WallSummary | undefined;
  let status: Status | undefined;
  let trace: PixelTrace | null = null;

  const feed = new Feed({ message: receive, frame: (frame) => wallView.setFrame(frame), lost: showOffline });
  const wallView: WallView = new WallView(() => {
    feed.follow({ pixel: wallView.picked, area: wallView.area });
    showPicked();
  });
  const universes = new UniversesView((universe) => feed.follow({ universe }));
  const patterns = new PatternsView();
  const master = new MasterView();
  const setUp = new SetUpView();
  const timing = new TimingView();
  const downloads = new DownloadsView();
  byId('dismiss').addEventListener('click', () => showFailure());

  function showPicked(): void {
    if (wall && status) showPixel(wallView.picked, trace, wall, status);
  }

  function receive(message: FeedMessage): void {
    if (message.type === 'wall') {
      wall = message.wall;
      wallView.setWall(wall);
      downloads.setWall(wall);
      void setUp.setWall(wall);
    } else if (message.type === 'detail') {
      const universe = message.pixel?.channels[0]?.universe;
      const hasMoved = message.pixel?.x !== trace?.x || message.pixel?.y !== trace?.y;
      if (hasMoved && universe !== undefined) universes.choose(universe);
      trace = message.pixel;
      universes.showChannels(message.channels, trace);
    } else if (wall) {
      status = message.status;
      showOverview(wall, status);
      showOutputs(status.outputs);
      wallView.setUnreached(unreachedModules(wall, status.outputs));
      master.show(status.master);
      patterns.show(wall, status.pattern);
      universes.show(status);
      timing.show(status);
    }
    showPicked();
  }
}

startPage();
