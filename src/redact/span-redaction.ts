import { IDENTITIES, type Identity } from '../model/dimensions.js';
import { hashHex } from '../model/ids.js';
import type { Resource, Scope, Span } from '../model/span.js';
import { copyAttributes } from '../model/value.js';
import { isFromCodingAgent } from '../normalise/logs/agent-log.js';
import { asText } from '../normalise/span-view.js';
import { type CaptureMode, previewUnits } from './capture.js';
import type { SpanContent } from './content/span-content.js';
import { noteWithheld } from './content/withheld-keys.js';
import { isPseudonym, type Pseudonyms } from './pseudonyms.js';
import { MARKER } from './rule.js';
import type { Scrubber } from './scrubber.js';
import { noteField, type ValueWalker } from './values.js';

/** Every built-in rule knows a secret by this much of its start. */
const LOOKAHEAD = 4096;

const marked = () => MARKER;
/** Totals take two calls with one response id for the same call, so hidden ids must still differ. */
const digested = (id: string) => hashHex(id, 32);

/** A resource or scope as it is stored, and what was done to it, which each of its spans lists. */
interface KeptHead<Head> {
  kept: Head;
  touched: string[];
  withheldKeys: string[];
}

/** Withholds a span's content and redacts every text that stays. It lists the fields under their names in the API. */
export class SpanRedaction {
  private readonly heads = new WeakMap<Resource | Scope, KeptHead<Resource | Scope>>();

  constructor(
    private readonly scrubber: Scrubber,
    private readonly values: ValueWalker,
    private readonly content: SpanContent,
    private readonly pseudonyms: Pseudonyms,
    private readonly mode: CaptureMode,
  ) {}

  redact(span: Span): void {
    const touched = span.redactedFields;
    const secrets = this.scrubber.hasOwnKeys ? this.namedSecrets(span) : undefined;
    this.content.withhold(span);
    span.name = this.text(span.name, 'name', touched);
    span.error &&= this.text(span.error, 'error', touched);
    span.statusMessage &&= this.text(span.statusMessage, 'status_message', touched);
    span.traceState &&= this.text(span.traceState, 'trace_state', touched);
    span.input = this.mode === 'verbose' ? span.input && this.preview(span.input, 'input_preview', touched) : null;
    span.output &&= this.preview(span.output, 'output_preview', touched);
    this.labels(span, secrets);
    this.values.attributes(span.attributes, 'attributes', touched);
    span.resource = this.headOf(span, span.resource);
    span.scope = this.headOf(span, span.scope);
    span.withheldKeys.forEach((key, index) => {
      span.withheldKeys[index] = this.values.key(key);
    });
    if (span.events.length + span.links.length > 0) this.eventsAndLinks(span, touched);
  }

  private eventsAndLinks(span: Span, touched: string[]): void {
    span.events.forEach((event, index) => {
      event.name = this.text(event.name, `events[${index}].name`, touched);
      this.values.attributes(event.attributes, `events[${index}].attributes`, touched);
    });
    span.links.forEach((link, index) => {
      link.traceState &&= this.text(link.traceState, `links[${index}].trace_state`, touched);
      this.values.attributes(link.attributes, `links[${index}].attributes`, touched);
    });
  }

  private labels(span: Span, secrets: Set<string> | undefined): void {
    const { pseudonyms } = this;
    const clean = (text: string, field: string, hide: (text: string) => string = marked) => {
      const isHidden =
        secrets && !isPseudonym(text) && (secrets.has(text.toLowerCase()) || this.scrubber.hidesField(field));
      const isPersonal = field === 'user_id' || field === 'session_key';
      const cleaned = isHidden ? hide(text) : this.scrubber.text(isPersonal ? pseudonyms.ofAddresses(text) : text);
      if (cleaned !== text) noteField(span.redactedFields, field);
      return cleaned;
    };
    span.errorClass &&= clean(span.errorClass, 'error_class');
    for (const { field, column } of IDENTITIES) {
      span[field] &&= clean(span[field], column, secrets ? this.hiderOf(span, field) : marked);
    }
    span.provider &&= clean(span.provider, 'provider');
    span.model &&= clean(span.model, 'model');
    span.requestModel &&= clean(span.requestModel, 'request_model');
    span.responseId &&= clean(span.responseId, 'response_id', digested);
    span.finishReason &&= clean(span.finishReason, 'finish_reason');
    span.toolName &&= clean(span.toolName, 'tool_name');
    span.toolCallId &&= clean(span.toolCallId, 'tool_call_id');
  }

  /**
   * A coding agent's session is also the run of its log events, and their calls are counted once by that. Its user may
   * be read from `user.email`, and to hide that key is not to ask that all users be one.
   */
  private hiderOf(span: Span, field: Identity): (key: string) => string {
    const staysApart = field === 'sessionKey' || (field === 'userId' && !this.scrubber.hidesField('user_id'));
    return staysApart && isFromCodingAgent(span) ? (key) => this.pseudonyms.of(key) : marked;
  }

  /** What a label must not repeat. Some labels are read in lower case. */
  private namedSecrets({ attributes, resource }: Span): Set<string> {
    const secrets = new Set<string>();
    for (const [key, value] of [...attributes, ...resource.attributes]) {
      const text = this.scrubber.secrecyOf(key) === 'none' ? undefined : asText(value);
      if (text) secrets.add(text.toLowerCase());
    }
    return secrets;
  }

  private text(text: string, field: string, touched: string[]): string {
    const clean = this.scrubber.text(text);
    if (clean !== text) noteField(touched, field);
    return clean;
  }

  /** Reads only as far as is needed for the preview to end well before the first unread character. */
  private preview(text: string, field: string, touched: string[]): string {
    const kept = previewUnits(this.mode);
    if (this.scrubber.hasOwnPatterns) return this.text(text, field, touched);
    for (let read = kept + 2 * LOOKAHEAD; read < text.length; read *= 4) {
      const head = this.text(text.slice(0, read), field, touched);
      // A little more than is kept, for the cut to see where the last character or marker ends.
      if (head.length >= kept + LOOKAHEAD) return head.slice(0, kept + 16);
    }
    return this.text(text, field, touched);
  }

  private headOf<Head extends Resource | Scope>(span: Span, head: Head): Head {
    const { kept, touched, withheldKeys } = this.head(head);
    for (const field of touched) noteField(span.redactedFields, field);
    if (withheldKeys.length > 0) noteWithheld(span.withheldKeys, withheldKeys);
    return kept;
  }

  /** The given one stays as it was sent, for the spans under it that are yet to be read. */
  head<Head extends Resource | Scope>(given: Head): KeptHead<Head> {
    const known = this.heads.get(given);
    if (known) return known as KeptHead<Head>;
    const touched: string[] = [];
    const full = copyAttributes(given.attributes);
    const kept = { ...given, attributes: full };
    if ('entityRefs' in kept) this.resource(kept as Resource, touched);
    else this.scope(kept as Scope, touched);

    const limited = new Map(full);
    const taken = this.content.rule.take(limited);
    if (taken) kept.exported = { full, limited };
    const isLimited = taken && this.mode === 'normal';
    if (isLimited) kept.attributes = limited;
    const head = { kept, touched, withheldKeys: isLimited ? Array.from(taken.keys()) : [] };
    this.heads.set(given, head).set(kept, head);
    return head;
  }

  private resource(resource: Resource, touched: string[]): void {
    this.values.attributes(resource.attributes, 'resource', touched);
    resource.schemaUrl &&= this.text(resource.schemaUrl, 'resource.schema_url', touched);
    const clean = (text: string) => this.text(text, 'resource.entity_refs', touched);
    resource.entityRefs = resource.entityRefs.map((entity) => ({
      schemaUrl: clean(entity.schemaUrl),
      type: clean(entity.type),
      idKeys: entity.idKeys.map(clean),
      descriptionKeys: entity.descriptionKeys.map(clean),
    }));
  }

  private scope(scope: Scope, touched: string[]): void {
    scope.name = this.text(scope.name, 'scope.name', touched);
    scope.version &&= this.text(scope.version, 'scope.version', touched);
    scope.schemaUrl &&= this.text(scope.schemaUrl, 'scope.schema_url', touched);
    this.values.attributes(scope.attributes, 'scope.attributes', touched);
  }
}
