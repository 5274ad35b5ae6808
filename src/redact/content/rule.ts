// The one rule for content: text is withheld unless it is known to be harmless. docs/privacy.md has its table.
import { keyMatcher } from '../../model/key-pattern.js';
import { remembering } from '../../model/remember.js';
import type { Attributes, Json, JsonObject, Value } from '../../model/value.js';
import { parseEmbedded } from '../../normalise/span-view.js';
import {
  holdsSpeech,
  isAnswerer,
  isConversation,
  isPairs,
  isRole,
  namesSpeaker,
  replyOnly,
  withoutConversation,
} from './conversation.js';
import { isOneWord, isProse, isProseInPieces, isTitle, isToken } from './prose.js';
import { isInput, isSpoken, type Wording, wordingOf } from './wording.js';

type Node = Value | Json;
type Entries = Map<string, Node>;

/** What is known of a set of attributes beside their keys' wording. */
export interface Context {
  /** A dialect's or an event's own word on a key. */
  wordingOf?(path: string, own: Wording, isInner: boolean): Wording | 'kept';
  /** For run events, from which the previews of replies are made later. */
  keepsReplies?: boolean;
}

interface Verdict {
  wording: Wording | 'kept';
  namesSpeaker: boolean;
  isProse: boolean;
}

interface Place {
  path: string;
  depth: number;
  context: Context;
  /** Within a reply that is kept. */
  inReply: boolean;
}

const DEEPEST = 32;
const LONGEST_PATH = 256;
/** Objects as Python prints them are read only for the sake of usage and settings, which are short. */
const LONGEST_PRINTED = 8192;
const PRINTED = /^[\s[{(]{0,64}(?:[[{(]\s*(?:\\*["']|[\w.]+\()|\{\s*\w+:|[\w.]+\(\s*\w+=|\w+=["'[])/;
/** A quoted text, a name or a number, and what shows it to be a key or a class. */
const PRINTED_TOKEN = /(?:'((?:[^'\\]|\\.)*)'?|"((?:[^"\\]|\\.)*)"?|([\p{L}\p{M}\p{N}_.+-]+))(\s*[:=]|\()?/gsu;
const SQL_IN_CAPITALS =
  /^\s*(?:SELECT\s.{1,2000}?\sFROM|INSERT INTO|UPDATE \S{1,256} SET|DELETE FROM|WITH \w{1,64} AS)\s/s;
/** People too say "select one from", so in small letters it takes a clause as well. */
const SQL_WITH_CLAUSE =
  /^\s*(?:select|insert into|update|delete from)\s(?!the |m[ey] ).{0,2000}?(?:\*\)? from |\swhere \S{1,256} ?[=<>]|\s(?:order|group) by |\svalues ?\()/is;
const SQL_START =
  /^[\s(]*(?:--|\/\*|(?:select|with|insert|update|delete|merge|replace|create|alter|drop|truncate|grant|revoke|explain|show|set|begin|declare|call|exec(?:ute)?|copy|pragma|vacuum|analyze|refresh|lock)\s(?!the |m[ey] |an? (?!from)|all (?!from)))/i;
const USER_AGENT = /^Mozilla\/\d\.\d \(/;

const SCHEMAS = ['parameters', 'input_schema', 'inputSchema'];

const isSql = (text: string) => SQL_IN_CAPITALS.test(text) || SQL_WITH_CLAUSE.test(text);

const unescaped = (_escape: string, code: string) =>
  code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : code === 'n' ? '\n' : code;

/** Some emitters write every value as text. */
const NOTHING_SAID = new Set<Node>(['', '[]', '{}', 'None', 'null', 'True', 'true', 'False', 'false']);
// The length first, since a look-up would hash a whole prompt.
const isEmpty = (node: Node) =>
  typeof node === 'string' ? node.length <= 5 && NOTHING_SAID.has(node) : Array.isArray(node) && node.length === 0;
const isProseKey = (key: string) => !isToken(key) && isProse(key);

/** The start of the keys that belong with this one, as `turns.0.` for `turns.0.role`. */
const groupOf = remembering((key) => key.slice(0, Math.max(key.lastIndexOf('.'), key.search(/(?<=\d)\D+$/)) + 1));

const namesLabel = remembering((key) => /(?:^|[._])(?:id|type|name|reason)$/.test(key));

export class ContentRule {
  private readonly verdictOn: (path: string) => Verdict;

  /** `keep` is the setting `capture.keep`. */
  constructor(keep: readonly string[] = []) {
    const isKept = keyMatcher(keep);
    this.verdictOn = remembering((path) => ({
      wording: isKept(path) ? 'kept' : wordingOf(path),
      namesSpeaker: namesSpeaker(path.slice(-LONGEST_PATH)),
      isProse: isProseKey(path),
    }));
  }

  wordingOf(key: string): Wording | 'kept' {
    return this.verdictOn(key).wording;
  }

  /** In place. Returns, as they were sent, the attributes that were taken out or cut down. */
  take<Held extends Node = Value>(attributes: Map<string, Held>, context: Context = {}): Map<string, Held> | undefined {
    const changes = this.changesTo(attributes, { path: '', depth: 0, context, inReply: false });
    if (!changes) return undefined;
    const taken = new Map<string, Held>();
    for (const [key, rest] of changes) {
      taken.set(key, attributes.get(key) as Held);
      if (rest === undefined) attributes.delete(key);
      else attributes.set(key, rest as Held);
    }
    return taken;
  }

  /** What is left of each entry that cannot stay as it is. */
  private changesTo(entries: Entries, place: Place): Map<string, Node | undefined> | undefined {
    let changes: Map<string, Node | undefined> | undefined;
    let speakers: Set<string> | undefined;
    const change = (key: string, rest?: Node) => {
      changes ??= new Map();
      changes.set(key, rest);
    };
    entries.forEach((value, key) => {
      const path = pathTo(place, key);
      const verdict = this.verdictOn(path);
      const own = verdict.wording;
      const wording = own === 'kept' ? own : (place.context.wordingOf?.(path, own, place.depth > 0) ?? own);
      if (wording === 'kept') return;
      const speaks = verdict.namesSpeaker && (isRole(value) || (key === 'role' && entries.has('content')));
      if (speaks && !(place.context.keepsReplies && isAnswerer(value))) {
        speakers ??= new Set();
        speakers.add(groupOf(key));
      }
      const isSaid = place.path === '' ? verdict.isProse : isProseKey(key);
      const rest = isSaid ? undefined : this.rest(value, wording, path, place);
      if (!Object.is(rest, value)) change(key, rest);
    });
    if (speakers) for (const key of this.spokenIn(entries, speakers, place)) change(key);
    return changes;
  }

  /** The keys that hold what a speaker said, in an object or among flattened keys. */
  private spokenIn(entries: Entries, speakers: Set<string>, place: Place): string[] {
    const lengths: number[] = [];
    for (const { length } of speakers) if (length < LONGEST_PATH && !lengths.includes(length)) lengths.push(length);
    return [...entries.keys()].filter((key) => {
      if (namesLabel(key)) return false;
      // What is said may lie deeper than who says it, as `turns.0.parts.0.text` does.
      const ends = lengths.filter((end) => end < key.length && speakers.has(key.slice(0, end)));
      if (ends.length === 0) return false;
      const value = entries.get(key) ?? null;
      if (value === null || (typeof value !== 'string' && typeof value !== 'object')) return false;
      const { wording, namesSpeaker } = this.verdictOn(pathTo(place, key));
      if (wording === 'kept' || (namesSpeaker && isRole(value))) return false;
      return ends.some((end) => {
        const isTurn = /\d\W?$/.test(key.slice(0, end)) || (end === 0 && place.path.endsWith('[]'));
        const own = key.slice(end, end + LONGEST_PATH);
        if (!isTurn && own.includes('.')) return false;
        return holdsSpeech(own) || (isTurn && typeof value === 'string' && !isToken(value));
      });
    });
  }

  /** What stays of a value: itself, a copy with less in it, or undefined. */
  private rest(node: Node, wording: Wording, path: string, outer: Place): Node | undefined {
    if (node === null || typeof node === 'boolean') return node;
    if (typeof node === 'number' || typeof node === 'bigint') return wording === 'arguments' ? undefined : node;
    if (wording === 'query' && typeof node === 'string' && isSql(node)) return withoutConversation(node);
    if (isInput(wording)) return isEmpty(node) ? node : undefined;
    if (typeof node === 'string' && isToken(node)) return node;
    if (outer.depth >= DEEPEST) return undefined;

    const inReply = outer.inReply || (wording === 'reply' && outer.context.keepsReplies === true);
    const place = { path, depth: outer.depth + 1, context: outer.context, inReply };
    if (typeof node === 'string') return this.restOfText(node, wording, place);
    if (Array.isArray(node)) return this.restOfList(node, wording, place);
    if (node instanceof Uint8Array) {
      const text = Buffer.from(node.buffer, node.byteOffset, node.length).toString();
      return this.restOfText(text, wording, place) === text ? node : undefined;
    }
    return this.restOfObject(node, place);
  }

  private restOfText(text: string, wording: Wording, place: Place): string | undefined {
    const isAsWorded = wording === 'sql' ? SQL_START.test(text) : wording === 'title' && isTitle(text);
    if (wording === 'harmless' || isAsWorded) return withoutConversation(text);
    if (place.inReply) return replyOnly(text);
    const json = parseEmbedded(text);
    if (json !== text) {
      const rest = this.rest(json, wording, place.path, place);
      return rest === json ? text : rest === undefined ? undefined : JSON.stringify(rest);
    }
    if (isSql(text) || USER_AGENT.test(text)) return withoutConversation(text);
    if (PRINTED.test(text)) return this.isHarmlessPrint(text, place) ? text : undefined;
    return (isSpoken(wording) ? isOneWord(text) : !isProse(text)) && !isConversation(text) ? text : undefined;
  }

  /** For an object as Python prints it, or JSON that was cut short. Neither can be cut down, so all or nothing stays. */
  private isHarmlessPrint(text: string, place: Place): boolean {
    if (text.length > LONGEST_PRINTED || isConversation(text)) return false;
    const bare: string[] = [];
    let key = '';
    for (const [, single, double, word, use] of text.matchAll(PRINTED_TOKEN)) {
      const quoted = (single ?? double)?.replace(/\\(u[\da-f]{4}|.)/gis, unescaped);
      const path = pathTo(place, key);
      const { wording } = this.verdictOn(path);
      if (word && /^(?:None|True|False|null|true|false|-?\d[\d.e+-]*)$/.test(word) && wording !== 'arguments') key = '';
      else if (isInput(wording)) return false;
      else if (use && use !== '(') key = quoted ?? word ?? '';
      else if (word && !use) bare.push(word);
      else if (quoted && wording !== 'kept' && this.rest(quoted, wording, path, place) !== quoted) return false;
      if (isProse(key)) return false;
    }
    return !isProse(bare.join(' '));
  }

  private restOfList(items: Node[], wording: Wording, place: Place): Node | undefined {
    if (isPairs(items) || (!place.inReply && wording !== 'harmless' && isProseInPieces(items))) return undefined;
    const path = place.path.endsWith('[]') ? place.path : `${place.path}[]`;
    const rests = items.map((item) => this.rest(item, wording, path, place));
    if (rests.every((rest, index) => Object.is(rest, items[index]))) return items as Node;
    const kept = rests.filter((rest) => rest !== undefined);
    return kept.length > 0 ? (kept as Node) : undefined;
  }

  private restOfObject(object: Attributes | JsonObject, place: Place): Node | undefined {
    const entries: Entries = object instanceof Map ? object : new Map(Object.entries(object));
    // `{"user": "…", "assistant": "…"}`
    const keys =
      entries.size < 8 ? Array.from(entries.keys()).filter((key) => typeof entries.get(key) === 'string') : [];
    if (keys.some((key) => /^(?:user|human)$/.test(key)) && keys.some((key) => /^(?:assistant|ai|bot)$/.test(key))) {
      return undefined;
    }
    // A tool's definition.
    if (entries.has('description') && SCHEMAS.some((key) => entries.has(key))) return undefined;
    const changes = this.changesTo(entries, place);
    if (!changes) return object;
    const kept = new Map(entries);
    for (const [key, rest] of changes) rest === undefined ? kept.delete(key) : kept.set(key, rest);
    // Of a message, nothing is worth keeping without what was said.
    if (kept.size === 0 || (isRole(kept.get('role')) && !place.context.keepsReplies)) return undefined;
    return (object instanceof Map ? kept : Object.fromEntries(kept)) as Node;
  }
}

/** As `capture.keep` names it: lists add nothing to a path. */
function pathTo({ path }: Place, key: string): string {
  if (path === '') return key;
  const parent = path.endsWith('[]') ? path.slice(0, -2) : path;
  return key === '' ? parent : `${parent.slice(-LONGEST_PATH)}.${key}`;
}
