// Written as lines, not through a DOM: a large wall has hundreds of thousands of elements.

export type Attributes = Readonly<Record<string, string | number | undefined>>;
/** A line of markup, or an element's opening line, its children and its closing line. */
export type Markup = string | { readonly open: string; readonly children: readonly Markup[]; readonly close: string };

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escape(value: string | number): string {
  if (typeof value === 'number') return String(value);
  // XML 1.0 has no way to write most control characters or half a surrogate pair.
  return value.replace(/[&<>"\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) => ENTITIES[character] ?? ' ');
}

function startTag(name: string, attributes: Attributes): string {
  let tag = `<${name}`;
  for (const key in attributes) if (attributes[key] !== undefined) tag += ` ${key}="${escape(attributes[key])}"`;
  return tag;
}

export function element(name: string, attributes: Attributes = {}, children: readonly Markup[] = []): Markup {
  const tag = startTag(name, attributes);
  return children.length === 0 ? `${tag}/>` : { open: `${tag}>`, children, close: `</${name}>` };
}

export function textElement(name: string, text: string | number, attributes: Attributes = {}): Markup {
  return `${startTag(name, attributes)}>${escape(text)}</${name}>`;
}

/** An element of text for each key, in order. */
export function fields(values: Readonly<Record<string, string | number>>): Markup[] {
  return Object.entries(values).map(([name, text]) => textElement(name, text));
}

export function xmlDocument(root: Markup, doctype?: string): string {
  const lines = ['<?xml version="1.0" encoding="UTF-8"?>', ...(doctype ? [`<!DOCTYPE ${doctype}>`] : [])];
  const add = (markup: Markup, indent: string): void => {
    if (typeof markup === 'string') return void lines.push(indent + markup);
    lines.push(indent + markup.open);
    for (const child of markup.children) add(child, `${indent} `);
    lines.push(indent + markup.close);
  };
  add(root, '');
  return `${lines.join('\n')}\n`;
}

/** A number with no exponent, which the GDTF and MVR schemas refuse. */
export function decimal(value: number): string {
  const text = value.toFixed(6).replace(/\.?0+$/, '');
  return text === '-0' ? '0' : text;
}
