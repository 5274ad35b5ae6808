/** A failure that the person running the program can mend. It is shown as its message, without a stack. */
export class OperatorError extends Error {
  /** 1 when the work failed, 2 for wrong usage or settings. */
  readonly exitCode: 1 | 2;

  constructor(message: string, options: { exitCode?: 1 | 2; cause?: unknown } = {}) {
    super(message, { cause: options.cause });
    this.exitCode = options.exitCode ?? 1;
  }
}

export type RefusalCode =
  | 'auth.unauthenticated'
  | 'auth.forbidden'
  | 'validation.bad_request'
  | 'validation.bad_filter'
  | 'validation.not_found'
  | 'validation.method_not_allowed'
  | 'validation.unsupported_media_type'
  | 'policy.too_large'
  | 'internal.unavailable'
  | 'internal.error';

/** A request that the daemon turns down. The message is safe to show to its sender. */
export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }

  get retryable(): boolean {
    return this.code === 'internal.unavailable';
  }
}

export function messageOf(error: unknown): string {
  // Node reports a connection refused on both loopbacks as an AggregateError without a message.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or Postgres error, such as `EADDRINUSE` or `23505`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
