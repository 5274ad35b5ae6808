// What the ledger says of a call when its emitter leaves a count out. docs/dialects.md lists the same.

/** Cached input is billed as fresh. */
export const NO_CACHE_READS = {
  chat: { read: 0, cost: 0.012992 }, // 5296 × $2 + 300 × $8
  responses: { read: 0, thinking: 0, cost: 0.01562 }, // 5296 × $1.25 + 900 × $10
};

/** One-hour writes are billed as five-minute ones: 20 × $3 + 3100 × $3.75 + 300 × $15. */
export const NO_CACHE_LIFETIME = { 'messages cached for an hour': { cost: 0.016185 } };

export const NO_USAGE = { input: 0, output: 0, read: 0, thinking: 0, cost: 0 };
