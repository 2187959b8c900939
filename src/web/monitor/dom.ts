// Text reaches the page only through these functions, as text nodes and attribute values: never as markup.
export type Child = Node | string | false;
type Attributes = Readonly<Record<string, string | number | boolean>>;

export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element;
}

function fill(element: Element, attributes: Attributes | string, children: readonly Child[]): Element {
  const all = typeof attributes === 'string' ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(all)) if (value !== '') element.setAttribute(name, String(value));
  element.append(...children.filter((child) => child !== false));
  return element;
}

/** `attributes` may be just the class. */
export function html(tag: string, attributes: Attributes | string = '', ...children: Child[]): Element {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): Element {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function update(old: Node, wanted: Node): void {
  if (old.isEqualNode(wanted)) return;
  if (old.nodeName !== wanted.nodeName) old.parentNode?.replaceChild(wanted, old);
  else if (old instanceof Element && wanted instanceof Element) {
    for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of wanted.attributes)
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    show(old, ...wanted.childNodes);
  } else old.nodeValue = wanted.nodeValue;
}

/** Makes these the children of `parent` with the fewest changes, so that focus and selection survive an update. */
export function show(parent: Element, ...children: Child[]): void {
  const wanted = children.filter((child) => child !== false);
  const present = [...parent.childNodes];
  for (const [index, child] of wanted.entries()) {
    const node = typeof child === 'string' ? new Text(child) : child;
    const old = present[index];
    if (old) update(old, node);
    else parent.append(node);
  }
  for (const extra of present.slice(wanted.length)) extra.remove();
}

/** Calls `act` with the value of `data-NAME` when a button that has one is pressed. */
export function onPress(name: string, act: (value: string) => void): void {
  document.addEventListener('click', ({ target }) => {
    const value = target instanceof Element && target.closest(`button[data-${name}]`)?.getAttribute(`data-${name}`);
    if (typeof value === 'string') act(value);
  });
}

export function table(headings: readonly string[], rows: readonly (readonly Child[])[]): Element {
  const head = html('tr', '', ...headings.map((heading) => html('th', { scope: 'col' }, heading)));
  const body = rows.map((cells) => html('tr', '', ...cells.map((cell) => html('td', '', cell))));
  return html('table', '', html('thead', '', head), html('tbody', '', ...body));
}

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'idle' | 'pattern';

export const badge = (tone: Tone, text: string): Element => html('span', `badge ${tone}`, text);
export const toned = (tone: Tone, text: string): Element => html('span', `toned ${tone}`, text);
export const quiet = (...children: Child[]): Element => html('p', 'quiet', ...children);

const MOST_LISTED = 200;

export function showList<Item>(
  id: string,
  items: readonly Item[],
  toElement: (item: Item) => Element,
  ifNone: string,
): void {
  const rest = items.length - MOST_LISTED;
  const note = items.length === 0 ? ifNone : rest > 0 && `And ${rest.toLocaleString('en')} more.`;
  show(byId(id), ...items.slice(0, MOST_LISTED).map(toElement), note !== false && html('li', 'quiet', note));
}
