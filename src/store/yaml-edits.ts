// Small changes to a YAML document that leave its comments where they were.
import { isMap, isNode, isScalar, isSeq, visit, type Document, type Node, type YAMLMap, type YAMLSeq } from 'yaml';

const joined = (...comments: (string | null | undefined)[]): string | undefined =>
  comments.filter(Boolean).join('\n') || undefined;

/** Those of the nodes, and of all that is in them. */
function commentsOf(...nodes: unknown[]): string | undefined {
  const found: (string | null | undefined)[] = [];
  for (const node of nodes.filter(isNode))
    visit(node, { Node: (_, each) => void found.push(each.commentBefore, each.comment) });
  return joined(...found);
}

/** Sets each key, and removes those whose value is undefined. */
export function setKeys(map: YAMLMap, values: Readonly<Record<string, unknown>>): void {
  for (const [key, value] of Object.entries(values)) {
    const pair = map.items.find((each) => (isScalar(each.key) ? each.key.value : each.key) === key);
    if (value !== undefined) {
      if (map.get(key) !== value) map.set(key, value);
    } else if (pair) {
      map.comment = joined(map.comment, commentsOf(pair.key, pair.value));
      map.delete(key);
    }
  }
}

/** The set of keys under a top-level key, made if it is missing. */
export function sectionOf(document: Document, key: string): YAMLMap {
  if (!isMap(document.get(key))) spellOut(document, key, {});
  return document.get(key) as YAMLMap;
}

/** The list under a top-level key, made if it is missing. Each entry is a set of keys of its own, not an alias. */
export function listOf(document: Document, key: string): YAMLSeq<YAMLMap> {
  if (!isSeq(document.get(key))) spellOut(document, key, []);
  const list = document.get(key) as YAMLSeq<Node>;
  list.items = list.items.map((item) => (isMap(item) ? item : newEntry(document, item.toJS(document))));
  if (list.items.length === 0) list.flow = false;
  return list as YAMLSeq<YAMLMap>;
}

/** Puts a node of its own in the place of an alias, or of nothing. */
function spellOut(document: Document, key: string, empty: object): void {
  const old = document.get(key, true);
  const node = document.createNode(((isNode(old) ? old.toJS(document) : null) as object | null) ?? empty);
  node.commentBefore = commentsOf(old);
  const name = document.createNode(key);
  // A new wall ends with a note on the key that it does not have yet.
  if (old === undefined && document.comment?.includes(`${key}:`)) {
    Object.assign(name, { commentBefore: document.comment, spaceBefore: true });
    document.comment = null;
  }
  document.set(old === undefined ? name : key, node);
}

/** An entry that is written on one line. */
export function newEntry(document: Document, values: unknown = {}): YAMLMap {
  return document.createNode(values, { flow: true }) as YAMLMap;
}

/** Comments on the entries that go are kept at the end of the list. */
export function setEntries(list: YAMLSeq<YAMLMap>, entries: readonly YAMLMap[]): void {
  const staying = new Set(entries);
  list.comment = joined(list.comment, ...list.items.map((item) => (staying.has(item) ? null : commentsOf(item))));
  list.items = [...entries];
}

/** Puts an empty list under a new key, where the old key stood. */
export function replaceWithList(document: Document, oldKey: string, newKey: string): void {
  const pair = (document.contents as YAMLMap).items.find(({ key }) => isScalar(key) && key.value === oldKey);
  if (!pair || !isScalar(pair.key)) return;
  pair.key.value = newKey;
  pair.key.commentBefore = joined(pair.key.commentBefore, commentsOf(pair.value));
  pair.value = document.createNode([]);
}
