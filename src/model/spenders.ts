// Whom a budget can limit.
import { isLabelDimension, type LabelDimension, labelNameOf, parseLabels } from './labels.js';
import type { Contribution, UsageShare } from './trace.js';

export const BUILT_IN_SPENDERS = ['agent', 'user', 'model', 'org'] as const;
export type Spender = (typeof BUILT_IN_SPENDERS)[number] | LabelDimension;

/** Who of that kind bears a share of a trace. Empty where that is unknown, and for the organisation. */
export function spenderOf(by: Spender, trace: Contribution, share: UsageShare): string {
  if (isLabelDimension(by)) return parseLabels(share.labels || trace.labels)[labelNameOf(by)] ?? '';
  return { agent: share.agentId || trace.agentId, user: trace.userId, model: share.model, org: '' }[by] ?? '';
}
