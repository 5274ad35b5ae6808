import pg from 'pg';
import { Refusal } from '../model/errors.js';

/** Citus passes on a worker's error in a COPY without its code. These marks are the same in every language. */
function stateOfWorkerCopy({ message, detail }: pg.DatabaseError): string | undefined {
  if (message.includes('_pkey')) return '23505';
  return detail?.includes('(trace_day) = (') ? '23514' : undefined;
}

function stateOf(error: unknown): string {
  if (!(error instanceof pg.DatabaseError)) return '';
  return (error.routine === 'ReportCopyError' ? stateOfWorkerCopy(error) : undefined) ?? error.code ?? '';
}

export const isUniqueViolation = (error: unknown): boolean => stateOf(error) === '23505';

export const isTimeout = (error: unknown): boolean => stateOf(error) === '57014';

export const isOutOfDisk = (error: unknown): boolean => stateOf(error) === '53100';

export const isLockTimeout = (error: unknown): boolean => stateOf(error) === '55P03';

/** Postgres reports a row without a partition as a check violation that names no constraint. */
export function isMissingPartition(error: unknown): boolean {
  return error instanceof pg.DatabaseError && stateOf(error) === '23514' && error.constraint === undefined;
}

/** A deadlock or a serialisation failure: the same work succeeds when tried again. */
export const isConflict = (error: unknown): boolean => stateOf(error).startsWith('40');

/** The fault is in a row, so trying it again is useless, and its neighbours are fine. */
export function isRowFault(error: unknown): boolean {
  return /^(22|23|54|P0)/.test(stateOf(error)) && !isUniqueViolation(error) && !isMissingPartition(error);
}

/** The fault is in the statement itself, and not in the database's health. */
export const isStatementFault = (error: unknown): boolean => /^(22|42)/.test(stateOf(error));

/** For a write that failed: the sender keeps its data, and tries again. */
export function refuseWrite(cause: unknown): never {
  throw new Refusal('internal.unavailable', 'The database cannot take writes now. Try again shortly.', { cause });
}
