import type { TraceDeclaration } from '../model/declaration.js';
import { Refusal } from '../model/errors.js';
import { readFinish, readOpening } from '../normalise/native/read-trace-calls.js';
import type { Intake } from '../pipeline/intake.js';
import type { Method } from '../server/grpc-call.js';
import type { WireLimits } from '../wire/limits.js';

export function traceMethods(intake: Intake, limits: WireLimits) {
  async function declare(org: string, declaration: TraceDeclaration): Promise<object> {
    const { rejections } = await intake.declare(org, declaration);
    if (rejections.count > 0) throw new Refusal('validation.bad_request', `${rejections.explain('trace')}.`);
    return { traceId: declaration.traceId };
  }

  const create: Method = ({ org }, bytes) => declare(org, readOpening(bytes, limits));
  const finish: Method = ({ org }, bytes) => declare(org, readFinish(bytes, limits));
  const emit: Method = async ({ org }, bytes) => {
    const { stored, duplicates, rejections } = await intake.spans(org, bytes, 'native');
    return {
      storedSpans: stored,
      duplicateSpans: duplicates,
      rejectedSpans: rejections.count,
      errorMessage: rejections.explain('span'),
    };
  };
  return { create, emit, finish };
}
