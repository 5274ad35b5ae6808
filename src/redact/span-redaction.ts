import type { Resource, Scope, Span } from '../model/span.js';
import { type CaptureMode, previewUnits } from './capture.js';
import type { Scrubber } from './scrubber.js';
import { noteField, type ValueWalker } from './values.js';

/** Every built-in rule knows a secret by this much of its start. */
const LOOKAHEAD = 4096;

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
    span.errorClass &&= this.text(span.errorClass, 'error_class', touched);
    span.serviceName &&= this.text(span.serviceName, 'service_name', touched);
    span.agentId &&= this.text(span.agentId, 'agent_id', touched);
    span.userId &&= this.text(span.userId, 'user_id', touched);
    span.sessionKey &&= this.text(span.sessionKey, 'session_key', touched);
    span.runId &&= this.text(span.runId, 'run_id', touched);
    span.channel &&= this.text(span.channel, 'channel', touched);
    span.provider &&= this.text(span.provider, 'provider', touched);
    span.model &&= this.text(span.model, 'model', touched);
    span.requestModel &&= this.text(span.requestModel, 'request_model', touched);
    span.responseId &&= this.text(span.responseId, 'response_id', touched);
    span.finishReason &&= this.text(span.finishReason, 'finish_reason', touched);
    span.toolName &&= this.text(span.toolName, 'tool_name', touched);
    span.toolCallId &&= this.text(span.toolCallId, 'tool_call_id', touched);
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

  private resource(resource: Resource): string[] {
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
