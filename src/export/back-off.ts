const FIRST_MS = 500;
const LONGEST_MS = 10_000;
const JITTER = 0.2;
/** A mistaken Retry-After must not stop a queue for days. */
const LONGEST_ASKED_MS = 3_600_000;

/** How long to wait after this many failures in a row: what the backend asked for, or else ever longer. */
export function backOffMs(failures: number, askedMs = 0): number {
  if (askedMs > 0) return Math.min(askedMs, LONGEST_ASKED_MS);
  return Math.min(FIRST_MS * 2 ** (failures - 1), LONGEST_MS) * (1 + JITTER * (2 * Math.random() - 1));
}
