import { type SchemaOptions, type TSchema, Type } from '@sinclair/typebox';

export const nullable = <Schema extends TSchema>(schema: Schema, options?: SchemaOptions) =>
  Type.Union([schema, Type.Null()], options);

export const choice = <const Choice extends string>(choices: readonly Choice[], options?: SchemaOptions) =>
  Type.Unsafe<Choice>(
    Type.Union(
      choices.map((each) => Type.Literal(each)),
      options,
    ),
  );

export const Time = Type.String({ format: 'date-time' });
export const Count = Type.Integer({ minimum: 0 });
export const Dollars = Type.Number({ description: 'US dollars' });
export const MaybeText = nullable(Type.String());
export const FreeForm = Type.Record(Type.String(), Type.Unknown());

export const textFilter = (description: string) => Type.Optional(Type.String({ description }));
export const timeFilter = (description: string) => Type.Optional(Type.String({ format: 'date-time', description }));

export const ErrorBody = Type.Object(
  { code: Type.String(), message: Type.String(), trace_id: Type.String(), retryable: Type.Boolean() },
  { description: 'What went wrong' },
);

/** A route's `response` schemas. */
export function answers<Schema extends TSchema>(success: Schema) {
  return { 200: success, '4xx': ErrorBody, '5xx': ErrorBody };
}
