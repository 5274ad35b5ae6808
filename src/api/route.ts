import { type Static, type TObject, type TSchema, Type } from '@sinclair/typebox';
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import type { Access } from '../model/caller.js';
import { answers } from '../server/schema-parts.js';
import type { Parts } from './parts.js';

export const Limit = Type.Integer({ minimum: 1, maximum: 1000, default: 50 });
export const Offset = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, default: 0 });

/** An answer that is text of this media type. */
export const textAnswer = (type: string, description: string) =>
  Type.Unsafe<unknown>({ description, content: { [type]: { schema: Type.String() } } });

interface Route<Query extends TObject, Params extends TObject, Answer extends TSchema> {
  access: Access;
  tags: string[];
  summary: string;
  params?: Params;
  querystring?: Query;
  answer: Answer;
  handler(
    request: FastifyRequest<{ Querystring: Static<Query>; Params: Static<Params> }>,
    parts: Parts,
    reply: FastifyReply,
  ): Promise<Static<Answer> | FastifyReply>;
}

/** A route whose request and answer are checked, typed and described by its schemas. */
export function route<Query extends TObject, Params extends TObject, Answer extends TSchema>(
  line: `${'GET' | 'POST' | 'DELETE'} /${string}`,
  { access, answer, handler, ...described }: Route<Query, Params, Answer>,
) {
  const [method, url] = line.split(' ');
  const schema = { ...described, response: answers(answer) };
  return (parts: Parts) => {
    const handle = (request: Parameters<typeof handler>[0], reply: FastifyReply) => handler(request, parts, reply);
    return { method, url, schema, config: { access }, handler: handle } as RouteOptions;
  };
}
