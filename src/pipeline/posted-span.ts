import { DELEGATED_BY } from '../model/delegation.js';
import type { ExportCopy, Posting } from '../model/posting.js';
import type { Span } from '../model/span.js';
import { encodeRow, previewIn } from '../store/copy-spans.js';

/** Encodes a span that has been through every stage. */
export class PostedSpan implements Posting {
  readonly traceId;
  readonly id;
  readonly parentId;
  readonly name;
  readonly type;
  readonly status;
  readonly error;
  readonly startNs;
  readonly endNs;
  readonly resource;
  readonly scope;
  readonly serviceName;
  readonly agentId;
  readonly userId;
  readonly sessionKey;
  readonly runId;
  readonly channel;
  readonly provider;
  readonly model;
  readonly responseId;
  readonly toolName;
  readonly finishReason;
  readonly usage;
  readonly price;
  readonly role;
  readonly delegatedBy;
  readonly wasRedacted;
  readonly row;
  uncounted;

  constructor(
    span: Span,
    readonly copies: readonly ExportCopy[] | undefined,
  ) {
    this.traceId = span.traceId;
    this.id = span.id;
    this.parentId = span.parentId;
    this.name = span.name;
    this.type = span.type;
    this.status = span.status;
    this.error = span.error;
    this.startNs = span.startNs;
    this.endNs = span.endNs;
    this.resource = span.resource;
    this.scope = span.scope;
    this.serviceName = span.serviceName;
    this.agentId = span.agentId;
    this.userId = span.userId;
    this.sessionKey = span.sessionKey;
    this.runId = span.runId;
    this.channel = span.channel;
    this.provider = span.provider;
    this.model = span.model;
    this.responseId = span.responseId;
    this.toolName = span.toolName;
    this.finishReason = span.finishReason;
    this.usage = span.usage;
    this.price = span.price;
    this.role = span.attributes.get('spanledger.role');
    this.delegatedBy = span.attributes.get(DELEGATED_BY);
    this.wasRedacted = span.redactedFields.length > 0;
    this.row = encodeRow(span);
    this.uncounted = span.uncounted;
  }

  get input(): string | null {
    return previewIn(this.row, 'input');
  }

  get output(): string | null {
    return previewIn(this.row, 'output');
  }
}
