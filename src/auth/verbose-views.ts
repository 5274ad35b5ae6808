import type { Host } from '../host.js';
import type { Audit } from '../model/audit.js';
import type { Caller } from '../model/caller.js';
import { cutToCharacters } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';

interface Previews {
  input_preview?: string | null;
  output_preview?: string | null;
}

/** The parts of an answer that hold traces or spans. */
interface TraceAnswer {
  trace?: Previews & { id: string };
  traces?: (Previews & { id: string })[];
  spans?: Previews[];
}

/** Whether text is longer than the normal capture mode keeps. */
export function exceedsPreview(text: string | null | undefined): boolean {
  return typeof text === 'string' && cutToCharacters(text, PREVIEW_CHARACTERS) !== text;
}

/** By what is stored, not by today's setting: content outlives the mode that captured it. */
function isVerbose({ input_preview, output_preview }: Previews): boolean {
  return typeof input_preview === 'string' || exceedsPreview(output_preview);
}

/** Records that the caller is shown verbose content of the resources with these ids, if there are any. */
export async function auditVerboseView(audit: Audit, caller: Caller, resourceType: string, ids: string[]) {
  if (ids.length === 0) return;
  const which = ids.length === 1 ? { resourceId: ids[0] } : { details: { ids } };
  await audit({ caller, action: `${resourceType}.view_verbose`, resourceType, ...which });
}

function verboseTraceIds({ trace, traces, spans }: TraceAnswer): string[] {
  if (Array.isArray(traces)) return traces.filter(isVerbose).map(({ id }) => id);
  return trace && (isVerbose(trace) || spans?.some(isVerbose)) ? [trace.id] : [];
}

/** Looks at every JSON answer, so that no route that shows traces can be forgotten. */
export function auditVerboseTraces({ app, audit }: Host): void {
  app.addHook('preSerialization', async ({ caller, method }, _reply, answer: TraceAnswer | null) => {
    if (answer && method !== 'HEAD') await auditVerboseView(audit, caller, 'trace', verboseTraceIds(answer));
    return answer;
  });
}
