import { hashHex } from '../model/ids.js';
import type { Resource, Scope, Span } from '../model/span.js';
import { asText } from '../normalise/span-view.js';
import { type CaptureMode, previewUnits } from './capture.js';
import { MARKER } from './rule.js';
import type { Scrubber } from './scrubber.js';
import { noteField, type ValueWalker } from './values.js';

/** Every built-in rule knows a secret by this much of its start. */
const LOOKAHEAD = 4096;

const marked = () => MARKER;
/** Totals take two calls with one response id for the same call, so hidden ids must still differ. */
const digested = (id: string) => hashHex(id, 32);

/** Redacts every text of a span, and lists the fields that changed under their names in the API. */
export class SpanRedaction {
  private readonly sharedFields = new WeakMap<Resource | Scope, string[]>();

  constructor(
    private readonly scrubber: Scrubber,
    private readonly values: ValueWalker,
    private readonly mode: CaptureMode,
  ) {}

  redact(span: Span): void {
    const touched = span.redactedFields;
    span.name = this.text(span.name, 'name', touched);
    span.error &&= this.text(span.error, 'error', touched);
    span.statusMessage &&= this.text(span.statusMessage, 'status_message', touched);
    span.traceState &&= this.text(span.traceState, 'trace_state', touched);
    span.input = this.mode === 'verbose' ? span.input && this.content(span.input, 'input_preview', touched) : null;
    span.output &&= this.content(span.output, 'output_preview', touched);
    this.labels(span, touched);
    this.values.attributes(span.attributes, 'attributes', touched);
    for (const field of this.resource(span.resource)) noteField(touched, field);
    for (const field of this.scope(span.scope)) noteField(touched, field);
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

  private labels(span: Span, touched: string[]): void {
    const secrets = this.scrubber.hasOwnKeys ? this.namedSecrets(span) : undefined;
    const clean = (text: string, field: string, hide: (text: string) => string = marked) => {
      const isHidden = secrets?.has(text.toLowerCase()) || this.scrubber.hidesField(field);
      const cleaned = isHidden ? hide(text) : this.scrubber.text(text);
      if (cleaned !== text) noteField(touched, field);
      return cleaned;
    };
    span.errorClass &&= clean(span.errorClass, 'error_class');
    span.serviceName &&= clean(span.serviceName, 'service_name');
    span.agentId &&= clean(span.agentId, 'agent_id');
    span.userId &&= clean(span.userId, 'user_id');
    span.sessionKey &&= clean(span.sessionKey, 'session_key');
    span.runId &&= clean(span.runId, 'run_id');
    span.channel &&= clean(span.channel, 'channel');
    span.provider &&= clean(span.provider, 'provider');
    span.model &&= clean(span.model, 'model');
    span.requestModel &&= clean(span.requestModel, 'request_model');
    span.responseId &&= clean(span.responseId, 'response_id', digested);
    span.finishReason &&= clean(span.finishReason, 'finish_reason');
    span.toolName &&= clean(span.toolName, 'tool_name');
    span.toolCallId &&= clean(span.toolCallId, 'tool_call_id');
  }

  /** What a label must not repeat. Some labels are read in lower case. */
  private namedSecrets({ attributes }: Span): Set<string> {
    const secrets = new Set<string>();
    for (const [key, value] of attributes) {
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
  private content(text: string, field: string, touched: string[]): string {
    const kept = previewUnits(this.mode);
    if (this.scrubber.hasOwnPatterns) return this.text(text, field, touched);
    for (let read = kept + 2 * LOOKAHEAD; read < text.length; read *= 4) {
      const head = this.text(text.slice(0, read), field, touched);
      // A little more than is kept, for the cut to see where the last character or marker ends.
      if (head.length >= kept + LOOKAHEAD) return head.slice(0, kept + 16);
    }
    return this.text(text, field, touched);
  }

  resource(resource: Resource): string[] {
    let touched = this.sharedFields.get(resource);
    if (touched) return touched;
    touched = [];
    this.sharedFields.set(resource, touched);
    this.values.attributes(resource.attributes, 'resource', touched);
    resource.schemaUrl &&= this.text(resource.schemaUrl, 'resource.schema_url', touched);
    const clean = (text: string) => this.text(text, 'resource.entity_refs', touched);
    resource.entityRefs = resource.entityRefs.map((entity) => ({
      schemaUrl: clean(entity.schemaUrl),
      type: clean(entity.type),
      idKeys: entity.idKeys.map(clean),
      descriptionKeys: entity.descriptionKeys.map(clean),
    }));
    return touched;
  }

  private scope(scope: Scope): string[] {
    let touched = this.sharedFields.get(scope);
    if (touched) return touched;
    touched = [];
    this.sharedFields.set(scope, touched);
    scope.name = this.text(scope.name, 'scope.name', touched);
    scope.version &&= this.text(scope.version, 'scope.version', touched);
    scope.schemaUrl &&= this.text(scope.schemaUrl, 'scope.schema_url', touched);
    this.values.attributes(scope.attributes, 'scope.attributes', touched);
    return touched;
  }
}
