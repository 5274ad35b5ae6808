// Applies the rule for content to all the parts of a span.
import type { Attributed, ContentMarks, Span, SpanEvent, Withheld } from '../../model/span.js';
import type { Attributes } from '../../model/value.js';
import type { CaptureMode } from '../capture.js';
import { replyOnly, WITHHELD, withoutConversation } from './conversation.js';
import { Echoes } from './echoes.js';
import { wordingInEvent } from './event-context.js';
import { isToken } from './prose.js';
import { withholdQuotes } from './quotes.js';
import type { ContentRule, Context } from './rule.js';
import { noteWithheld } from './withheld-keys.js';

const ABOUT_A_MESSAGE = /^(role|id|index|finish_reason|event\.name|gen_ai\.(system|provider\.name))$/;
/** What an embedding gives back is its vectors, whatever the dialect calls it. */
const OUTPUT_KEY = /output|completion|response|\.data$/i;

const isException = ({ name }: SpanEvent) => name === 'exception';

/** Verbose mode takes out only what the dialects have made previews of, or know to be of no use. */
function contextOf(marks: ContentMarks, mode: CaptureMode, event?: SpanEvent): Context {
  const isContent = event && marks.isContentEvent(event.name);
  const inEvent = event && mode === 'normal' ? wordingInEvent(event.name, event.attributes.has('level')) : undefined;
  return {
    wordingOf(key, own, isInner) {
      if (isInner) return own;
      if (isContent ? !ABOUT_A_MESSAGE.test(key) : marks.holdingOf(key) !== 'metadata') return 'arguments';
      return mode === 'verbose' ? 'kept' : (inEvent?.(key, own) ?? own);
    },
  };
}

export class SpanContent {
  constructor(
    readonly rule: ContentRule,
    readonly recognise: (span: Span) => ContentMarks,
    readonly mode: CaptureMode,
    readonly scrub: (text: string) => string,
  ) {}

  /** In place, and not for its resource and scope, which it shares. What is taken out moves to `withheld`. */
  withhold(span: Span, mode = this.mode): void {
    // Only a span that was read through a dialect has previews in place of its content.
    if (mode === 'verbose' && !span.marks) return;
    const marks = span.marks ?? this.recognise(span);
    const context = contextOf(marks, mode);
    const taken = this.take(span, span.attributes, marks, context);
    if (taken) keep(span, { attributes: span.withheld ? new Map([...taken, ...span.withheld.attributes]) : taken });
    if (span.events.length > 0) {
      const sent = this.takeFromEach(span, span.events, marks, (event) => contextOf(marks, mode, event));
      if (sent) keep(span, { events: sent });
    }
    if (span.links.length > 0) {
      const sent = this.takeFromEach(span, span.links, marks, () => context);
      if (sent) keep(span, { links: sent });
    }
    if (mode !== 'normal') return;
    withholdTexts(span, taken);
    if (span.error || span.statusMessage || span.events.some(isException)) withholdQuotes(span, this);
  }

  private take(span: Span, attributes: Attributes, marks: ContentMarks, context: Context): Attributes | undefined {
    const taken = this.rule.take(attributes, context);
    if (!taken) return undefined;
    if (this.mode === 'normal') noteWithheld(span.withheldKeys, taken.keys());
    for (const key of taken.keys()) {
      if (marks.holdingOf(key) === 'vector' || (span.type === 'embedding' && OUTPUT_KEY.test(key))) taken.delete(key);
    }
    return taken;
  }

  /** Returns them all as they were sent, if any held content. */
  private takeFromEach<Part extends Attributed>(
    span: Span,
    parts: Part[],
    marks: ContentMarks,
    contextFor: (part: Part) => Context,
  ): Part[] | undefined {
    const taken = parts.map((part) => this.take(span, part.attributes, marks, contextFor(part)));
    if (!taken.some(Boolean)) return undefined;
    return parts.map((part, index) => ({
      ...part,
      attributes: new Map([...part.attributes, ...(taken[index] ?? [])]),
    }));
  }
}

function keep(span: Span, sent: Partial<Withheld>): void {
  span.withheld = { ...span.withheld, ...sent, attributes: sent.attributes ?? span.withheld?.attributes ?? new Map() };
}

function withholdTexts(span: Span, taken: Attributes | undefined): void {
  const { name, statusMessage, events } = span;
  const echoes = taken && new Echoes(span, taken);
  const limited = (text: string) => (echoes?.isCopy(text) ? WITHHELD : withoutConversation(text));
  span.output &&= replyOnly(span.output);
  span.error &&= withoutConversation(span.error);
  span.statusMessage &&= withoutConversation(statusMessage);
  if (span.statusMessage !== statusMessage) keep(span, { statusMessage });
  if (!isToken(name)) span.name = echoes?.holdsWhole(name) ? WITHHELD : limited(name);
  if (span.name !== name) keep(span, { name });
  if (!events.some((event) => !isToken(event.name) && limited(event.name) !== event.name)) return;
  if (!span.withheld?.events) keep(span, { events });
  span.events = events.map((event) => ({ ...event, name: limited(event.name) }));
}
