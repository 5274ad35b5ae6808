import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../model/errors.js';
import { answers } from '../server/schema-parts.js';

const Answer = Type.Object({ status: Type.Literal('ok') }, { description: 'All is well' });

/** `whyNotReady` gives undefined when spans would be committed. */
export function addProbes(app: FastifyInstance, whyNotReady: () => Promise<string | undefined>): void {
  const schemaFor = (summary: string) => ({
    config: { access: 'open' as const },
    schema: { summary, tags: ['daemon'], response: answers(Answer) },
  });
  app.get('/healthz', schemaFor('Whether the process is alive'), () => ({ status: 'ok' }));
  app.get('/readyz', schemaFor('Whether spans sent now would be committed'), async () => {
    const reason = await whyNotReady();
    if (reason) throw new Refusal('internal.unavailable', reason);
    return { status: 'ok' };
  });
}
