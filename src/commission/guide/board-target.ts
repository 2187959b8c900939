const USUAL_PORT = 7000;

/** A board's target from its address as people write it. It is never a file. The page shares this file. */
export function boardTarget(typed: string): string {
  const text = typed.trim().replace(/^["'“‘]+|["'”’]+$/g, '');
  if (/^\/dev\/spidev/.test(text)) return `spi:${text}`;
  if (/^\/dev\/(sg\d|disk\/)/.test(text)) return `it8951:${text}`;
  if (/^(\/|COM\d+(\?|$))/i.test(text)) return `serial:${text}`;
  const scheme = /^(tcp|udp|serial|dmx|spi|it8951|artnet|sacn):/i.exec(text)?.[0];
  if (scheme) return scheme.toLowerCase() + text.slice(scheme.length);
  // A phone's number pad may have a comma where the full stop should be.
  const place = text.replace(/^https?:\/\/|\/$/gi, '').replace(/(?<=\d),(?=\d)/g, '.');
  return `tcp://${place.replace(/^(\[.*\]|[^:?]+)(?=\?|$)/, `$1:${USUAL_PORT}`)}`;
}
