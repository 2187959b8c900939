import type { VNode } from 'preact';
import { useConnection } from '../bridge/connection.js';
import { TaskButton } from '../parts/buttons.js';
import { Card } from '../parts/layout.js';

const TITLES: Readonly<Record<string, string>> = {
  csv: 'Patch sheet',
  qlcplus: 'QLC+',
  gdtf: 'GDTF',
  mvr: 'MVR',
  ofl: 'Open Fixture Library',
  xlights: 'xLights',
};

export function Downloads({ formats }: { formats: readonly string[] }): VNode {
  const { api, failures } = useConnection();
  const download = (format: string): Promise<boolean> =>
    failures.attempt(() => api.download(`/api/downloads/${encodeURIComponent(format)}`));
  return (
    <Card name="downloads" title="Downloads">
      <div id="downloads" class="buttons">
        {formats.map((format) => (
          <TaskButton key={format} data-download={format} onPress={() => download(format)}>
            {TITLES[format] ?? format}
          </TaskButton>
        ))}
      </div>
    </Card>
  );
}
