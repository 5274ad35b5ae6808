import { remembering } from '../model/remember.js';
import { cutToCharacters } from '../model/text.js';
import type { Attributes, Json, Value } from '../model/value.js';
import { isPseudonym } from './pseudonyms.js';
import { MARKER } from './rule.js';
import type { Scrubber } from './scrubber.js';
import { inherit, type Secrecy } from './sensitive-names.js';

const MOST_FIELDS = 64;
const LONGEST_FIELD = 256;
/** What lies deeper is dropped, as walking it could overflow the stack. */
const DEEPEST = 512;

export function noteField(touched: string[], path: string): void {
  if (touched.length >= MOST_FIELDS) return;
  const field = cutToCharacters(path, LONGEST_FIELD);
  if (!touched.includes(field)) touched.push(field);
}

type Node = Value | Json;

/** Where the walk stands. */
interface Place {
  path: string;
  touched: string[];
  depth: number;
}

function pathOf({ path }: Place, step: string | number | null): string {
  if (step === null) return path;
  if (typeof step === 'number') return `${path}[${step}]`;
  return path ? `${path}.${step}` : step;
}

/** Redacts attributes and JSON at any depth. A path is spelt out only for what changed or has parts. */
export class ValueWalker {
  private readonly judgeKey: (key: string) => { clean: string; secrecy: Secrecy };

  constructor(private readonly scrubber: Scrubber) {
    this.judgeKey = remembering((key) => ({ clean: scrubber.text(key), secrecy: scrubber.secrecyOf(key) }));
  }

  key(key: string): string {
    return this.judgeKey(key).clean;
  }

  attributes(attributes: Attributes, path: string, touched: string[]): void {
    if (attributes.size > 0) this.entries(attributes, 'none', { path, touched, depth: 0 });
  }

  json(value: Json, path: string, touched: string[]): Json {
    return this.node(value, 'none', { path, touched, depth: 0 }, null) as Json;
  }

  private node(node: Node, secrecy: Secrecy, parent: Place, step: string | number | null): Node {
    const hasParts = typeof node === 'object' && node !== null && !(node instanceof Uint8Array);
    if (!hasParts || parent.depth >= DEEPEST) {
      const clean = hasParts ? MARKER : this.leaf(node, secrecy);
      if (!Object.is(clean, node)) noteField(parent.touched, pathOf(parent, step));
      return clean;
    }
    const place = { path: pathOf(parent, step), touched: parent.touched, depth: parent.depth + 1 };
    if (Array.isArray(node)) return this.items(node, secrecy, place);
    if (node instanceof Map) {
      this.entries(node, secrecy, place);
      return node;
    }
    const entries = new Map<string, Node>(Object.entries(node));
    return this.entries(entries, secrecy, place) ? (Object.fromEntries(entries) as Json) : node;
  }

  private leaf(leaf: Node, secrecy: Secrecy): Node {
    if (typeof leaf === 'string')
      return secrecy === 'none' || leaf === '' || isPseudonym(leaf) ? this.scrubber.text(leaf) : MARKER;
    if (typeof leaf === 'number' || typeof leaf === 'bigint') {
      return secrecy === 'all' || this.scrubber.isSecretNumber(leaf) ? MARKER : leaf;
    }
    if (!(leaf instanceof Uint8Array)) return leaf;
    const text = Buffer.from(leaf.buffer, leaf.byteOffset, leaf.length).toString('latin1');
    const clean = this.leaf(text, secrecy) as string;
    return clean === text ? leaf : Buffer.from(clean, 'latin1');
  }

  private items(items: Node[], secrecy: Secrecy, place: Place): Node {
    let copy: Node[] | undefined;
    for (let index = 0; index < items.length; index++) {
      const item = items[index] as Node;
      const own = index === 0 ? 'none' : this.scrubber.secrecyAfter(items[index - 1]);
      const clean = this.node(item, inherit(secrecy, own), place, index);
      if (Object.is(clean, item)) continue;
      copy ??= [...items];
      copy[index] = clean;
    }
    return (copy ?? items) as Node;
  }

  /** In place. Says whether anything changed. */
  private entries(entries: Map<string, Node>, outer: Secrecy, place: Place): boolean {
    let changed = false;
    let hasSecretKey = false;
    entries.forEach((value, key) => {
      const { clean, secrecy } = this.judgeKey(key);
      const label = key === 'value' ? (entries.get('name') ?? entries.get('key')) : undefined;
      const own = typeof label === 'string' ? this.scrubber.secrecyOf(label) : secrecy;
      const cleanValue = this.node(value, inherit(outer, own), place, clean);
      if (clean !== key) hasSecretKey = true;
      if (Object.is(cleanValue, value)) return;
      entries.set(key, cleanValue);
      changed = true;
    });
    if (hasSecretKey) this.renameKeys(entries, place);
    return changed || hasSecretKey;
  }

  /** Keeps the order, and numbers keys that have become the same so that no value is lost. */
  private renameKeys(entries: Map<string, Node>, place: Place): void {
    const before = new Map(entries);
    entries.clear();
    let copies = 1;
    for (const [key, value] of before) {
      const { clean } = this.judgeKey(key);
      let name = clean;
      if (clean !== key) {
        while (entries.has(name) || before.has(name)) name = `${clean} (${++copies})`;
        noteField(place.touched, pathOf(place, name));
      }
      entries.set(name, value);
    }
  }
}
