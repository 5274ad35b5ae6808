import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { type DestinationStream, type Logger, pino } from 'pino';
import { codeOf } from '../model/errors.js';
import { version } from '../package.js';
import { Scrubber } from '../redact/scrubber.js';

export type { Logger };

/** Fields that every record logged on behalf of one request carries. */
export interface LogContext {
  trace_id: string;
  request_id: string;
  org_id?: string;
  user_id?: string;
}

/** The ids that tie one request's answer to its log records. */
export function newRequestIds(traceId?: string): LogContext {
  return { trace_id: traceId ?? randomUUID().replaceAll('-', ''), request_id: randomUUID() };
}

export const logContext = new AsyncLocalStorage<LogContext | undefined>();

/** Of the request that is being served, or else a new one. */
export const currentTraceId = (): string => (logContext.getStore() ?? newRequestIds()).trace_id;

/** For work that serves many requests. `logContext.exit` would switch Node's async hooks off and on each time. */
export const outsideRequests = <Result>(work: () => Result): Result => logContext.run(undefined, work);

/**
 * pino's own stream suits a pipe, whose reader may lag. On a closed terminal or a full disk it tries again without
 * end, so that the process cannot exit, and on a terminal its records would come after text that follows them.
 */
function standardOutput(): DestinationStream | undefined {
  // Not fstatSync: after one on a pipe, Node's loader stops following links and loads some packages twice.
  const { isTTY, fd } = process.stdout;
  if (!isTTY && process.stdout instanceof Socket) return undefined;
  return {
    write(line) {
      try {
        writeSync(fd, line);
      } catch {
        // There is nowhere left to say so, and spans matter more than the log.
      }
    },
  };
}

/** The root logger. Each part of the daemon takes a child that names it: `log.child({ logger: 'store' })`. */
export function createLogger(options: { level: string; env: string }, destination?: DestinationStream): Logger {
  const scrubber = new Scrubber();
  return pino(
    {
      level: options.level,
      base: { component: 'collector', env: options.env, version },
      timestamp: () => `,"ts":"${new Date().toISOString()}"`,
      formatters: { level: (level) => ({ level }) },
      mixin: () => ({ ...logContext.getStore() }),
      // The last guard, for a secret that an error message or a URL brought along.
      hooks: { streamWrite: (line) => scrubber.text(line) },
    },
    destination ?? standardOutput(),
  );
}

/** Parsers quote the text that they failed on, and so does Postgres in a data exception (SQLSTATE class 22). */
function quotesItsInput(error: Error): boolean {
  return error instanceof SyntaxError || /^22\w{3}$/.test(codeOf(error) ?? '');
}

/** An error as log fields. Only its message and stack: Postgres puts whole rows in its other properties. */
export function errorFields(error: unknown): { exception: string; stack?: string } {
  if (!(error instanceof Error)) return { exception: String(error) };
  const message = quotesItsInput(error) ? error.message.replace(/["'].*/s, '…') : error.message;
  return { exception: `${error.name}: ${message}`, stack: error.stack?.replace(error.message, () => message) };
}
