/** What a word processor or a chat leaves around pasted text. */
const WRAPPING = /^["'`<«»‘-‟\p{Cf}\s]+|["'`>«»‘-‟\p{Cf}\s]+$/gu;
const NETWORK_KINDS = 'tcp|udp|artnet|sacn';
const HOST = String.raw`\d{1,3}(?:\.\d{1,3}){3}|\[[\da-f:.]+\]|localhost|[\w-]+\.local`;
const HOST_AND_PORT = String.raw`(?:${HOST}|[a-z][\w.-]+)[:;,]\s*\d{1,5}`;
const PORTS_OF_NODES: Readonly<Record<string, string>> = { 6454: 'artnet', 5568: 'sacn' };

function networkTarget(kind: string | undefined, base: string): string {
  const [, host, port] = /^(\[.*\]|[^:;,\s]*)[:;,\s]*(\d*)/.exec(base)!;
  kind = kind?.toLowerCase() ?? PORTS_OF_NODES[port!] ?? 'tcp';
  const needsPort = kind === 'tcp' || kind === 'udp';
  return `${kind}://${host || 'HOST'}${port ? `:${port}` : needsPort ? ':PORT' : ''}`;
}

/** Each form is matched against a target without its options. */
const FORMS: readonly [RegExp, (...parts: string[]) => string][] = [
  [
    new RegExp(String.raw`^(${NETWORK_KINDS})(?:;?[/\\]{2}|[\s=;@]+(?=${HOST}|${HOST_AND_PORT}))(.+)$`, 'i'),
    networkTarget,
  ],
  [
    new RegExp(
      String.raw`^(?::?//)?((?:${HOST})(?:[:;,\s]+\d{1,5})?|(?!(?:${NETWORK_KINDS}|serial|dmx):)[a-z][\w.-]+:\d{1,5}|:\d{1,5})/?$`,
      'i',
    ),
    (base) => networkTarget(undefined, base),
  ],
  [
    /^(?:serial[\s=;]+|[/\\]{2}\.[/\\])?(com\s?\d+):?(?:[:@,]\d+)?$/i,
    (name) => `serial:${name.replace(/\s/, '').toUpperCase()}`,
  ],
  [
    /^(?:(serial|dmx)[\s=;/]*)?(?:\/?dev\/)?(tty(?:USB|ACM|AMA|S)\d+|(?:tty|cu)\.(?:usb|wch|SLAB)[\w.-]*|(?<=dev\/)serial(?:\d|\/by-.+))(?:[:@,]\d+)?$/,
    (kind = 'serial', name) => `${kind}:/dev/${name}`,
  ],
  [/^(?:spi[\s=;/]*)?(?:\/?dev\/)?(spidev\d+\.\d+)$/, (name) => `spi:/dev/${name}`],
  [/^(?:it8951[\s=;]*)?\/dev\/(sg\d+|disk\/by-(?:path|id)\/.+)$/, (name) => `it8951:/dev/${name}`],
  [/^(?:[‐-―−]|--)$/, () => '-'],
  [/^--[a-z][\w-]*$/, (flag) => `a target before ${flag}`],
];

/** What was probably meant by a text that would be taken for a file's name; undefined if a file is likely. */
export function likelyTarget(text: string): string | undefined {
  if (/^\.{1,2}[/\\]/.test(text) || text.length > 1000) return undefined;
  // This also turns a full-width colon or digit into the plain one.
  const bare = text.normalize('NFKC').replace(WRAPPING, '');
  const [, base, options = ''] = /^(.*?)(\?[^?]*)?$/s.exec(bare)!;
  for (const [form, meant] of FORMS) {
    const match = form.exec(base!);
    if (match) return meant(...match.slice(1)) + options;
  }
  const isNamed = (each: string): boolean => new RegExp(`^(${NETWORK_KINDS}|serial|dmx|spi|it8951):`, 'i').test(each);
  const isWrapped = text.replace(WRAPPING, '') !== text;
  return bare !== '' && (isWrapped || (isNamed(bare) && !isNamed(text))) ? bare : undefined;
}
