import type { Billing, Units } from './billing.js';
import { IDENTITIES, type Identities } from './dimensions.js';
import type { PicoUsd } from './money.js';
import type { Price } from './price.js';
import { recordOf } from './record-of.js';
import { NO_USAGE, type Usage } from './usage.js';
import type { Attributes } from './value.js';

export const SPAN_TYPES = ['llm_call', 'tool_call', 'agent', 'embedding', 'event', 'other'] as const;
export type SpanType = (typeof SPAN_TYPES)[number];

export const STATUSES = ['running', 'success', 'error', 'cancelled'] as const;
export type Status = (typeof STATUSES)[number];

/** In the order of OTLP's numbers. */
export const SPAN_KINDS = ['unspecified', 'internal', 'server', 'client', 'producer', 'consumer'] as const;

export const OTLP_STATUS = { unset: 0, ok: 1, error: 2 } as const;

/**
 * Why a span's usage stays out of its trace's totals: a call beneath it is the real one (`wrapper`), another span
 * bears the same call (`twin`), it is no call and only repeats what calls reported (`summary`), it claims more than any
 * real call could (`implausible`), or no provider charges for it (`unbilled`), which only `normalise/` can tell.
 */
export const UNCOUNTED_REASONS = ['wrapper', 'twin', 'summary', 'implausible', 'unbilled'] as const;
export type UncountedReason = (typeof UNCOUNTED_REASONS)[number];

export interface Attributed {
  attributes: Attributes;
  droppedAttributes: number;
}

/** A resource or a scope. */
export interface Head extends Attributed {
  /** What exporters get, where its attributes held content: with `content: full`, and at the other levels. */
  exported?: { full: Attributes; limited: Attributes };
}

export interface EntityRef {
  schemaUrl: string;
  type: string;
  idKeys: string[];
  descriptionKeys: string[];
}

/** Shared by the spans that arrived under it, as is a Scope. */
export interface Resource extends Head {
  schemaUrl: string;
  entityRefs: EntityRef[];
}

export interface Scope extends Head {
  name: string;
  version: string;
  schemaUrl: string;
}

export interface SpanEvent extends Attributed {
  name: string;
  timeNs: bigint;
}

export interface SpanLink extends Attributed {
  traceId: string;
  spanId: string;
  traceState: string;
  flags: number;
}

/** Content as it was sent. It is not redacted and never stored: only a destination that asks for all content needs it. */
export interface Withheld {
  attributes: Attributes;
  /** All of the span's events, where content was taken from any. */
  events?: SpanEvent[];
  links?: SpanLink[];
  name?: string;
  statusMessage?: string;
}

export const MOST_WITHHELD_KEYS = 128;

/** What the dialects that a span wears know of where its content is. */
export interface ContentMarks {
  holdingOf(key: string): 'metadata' | 'content' | 'vector';
  isContentEvent(name: string): boolean;
}

/** A span's agent and labels after inheritance, each null where it is its trace's. `totals/` works them out. */
export interface Branch {
  branchAgentId: string | null;
  branchLabels: string | null;
}

export interface Span extends Attributed, Identities, Branch {
  // What OTLP carries.
  traceId: string;
  id: string;
  parentId: string | null;
  name: string;
  kind: number;
  startNs: bigint;
  /** Null while the span is running. */
  endNs: bigint | null;
  statusCode: number;
  statusMessage: string;
  traceState: string;
  flags: number;
  events: SpanEvent[];
  droppedEvents: number;
  links: SpanLink[];
  droppedLinks: number;
  resource: Resource;
  scope: Scope;

  // What it means, filled in by `normalise/`.
  type: SpanType;
  status: Status;
  error: string | null;
  errorClass: string | null;
  retryable: boolean | null;
  provider: string | null;
  /** The model that answered, or else the one asked for. */
  model: string | null;
  requestModel: string | null;
  responseId: string | null;
  finishReason: string | null;
  toolName: string | null;
  toolCallId: string | null;
  usage: Usage;
  /** The tier that served, or else the one asked for. The standard one is `default`, and null is unknown. */
  serviceTier: string | null;
  units: Units | null;
  billing: Billing | null;
  /** Time to the first token. */
  ttftMs: number | null;
  /** The user's own dimensions, as a JSON object with sorted keys: those that the span gives, and its resource. */
  labels: string | null;
  resourceLabels: string | null;
  /** Whether its agent was named for the whole process, and not by the span. */
  agentOfResource: boolean;
  reportedCost: PicoUsd | null;
  /** Whether the reported cost outranks the catalogue. */
  reportedCostTrusted: boolean;
  /** Whole until `redact/` cuts it to a preview. */
  input: string | null;
  output: string | null;
  marks: ContentMarks | null;

  // Filled in by `redact/`, `pricing/` and `aggregate/`.
  withheld: Withheld | null;
  withheldKeys: string[];
  redactedFields: string[];
  price: Price | null;
  uncounted: UncountedReason | null;
  /** What it recorded itself, where its figures are merged from several records of its call. */
  own: Figures | null;
}

/** All that a call's price depends on, beside its time. */
export type Facts = Pick<
  Span,
  | 'provider'
  | 'model'
  | 'requestModel'
  | 'usage'
  | 'serviceTier'
  | 'units'
  | 'billing'
  | 'reportedCost'
  | 'reportedCostTrusted'
>;

export interface Figures extends Facts {
  price: Price | null;
}

export function blankResource(): Resource {
  return { attributes: new Map(), droppedAttributes: 0, schemaUrl: '', entityRefs: [] };
}

export function blankScope(): Scope {
  return { attributes: new Map(), droppedAttributes: 0, name: '', version: '', schemaUrl: '' };
}

const UNNAMED: Identities = recordOf(IDENTITIES, 'field', () => null);

/** Every source starts from this, and each stage fills in its part. One shape keeps the stages fast. */
export function blankSpan(resource: Resource, scope: Scope): Span {
  return {
    traceId: '',
    id: '',
    parentId: null,
    name: '',
    kind: 0,
    startNs: 0n,
    endNs: 0n,
    statusCode: OTLP_STATUS.unset,
    statusMessage: '',
    traceState: '',
    flags: 0,
    attributes: new Map(),
    droppedAttributes: 0,
    events: [],
    droppedEvents: 0,
    links: [],
    droppedLinks: 0,
    resource,
    scope,
    type: 'other',
    status: 'success',
    error: null,
    errorClass: null,
    retryable: null,
    provider: null,
    model: null,
    requestModel: null,
    responseId: null,
    finishReason: null,
    toolName: null,
    toolCallId: null,
    usage: NO_USAGE,
    serviceTier: null,
    units: null,
    billing: null,
    ttftMs: null,
    labels: null,
    resourceLabels: null,
    agentOfResource: false,
    reportedCost: null,
    reportedCostTrusted: false,
    input: null,
    output: null,
    marks: null,
    withheld: null,
    withheldKeys: [],
    redactedFields: [],
    price: null,
    uncounted: null,
    own: null,
    branchAgentId: null,
    branchLabels: null,
    ...UNNAMED,
  };
}
