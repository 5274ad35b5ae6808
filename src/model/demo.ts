// The marks of demo data. A trace is the demo's only if it has both.

export const DEMO_SERVICE = 'spanledger-demo';

/** Ends a demo trace's id. The start is left random, because lists shorten ids to it. */
export const DEMO_ID_SUFFIX = 'de30de30de30';

/** The hours of the day, UTC, in which one customer has its catalogue rewritten at great cost. */
export const DEMO_SPIKE_HOURS = [4, 16];

export const isDemo = (serviceName: string | null, traceId: string): boolean =>
  serviceName === DEMO_SERVICE && traceId.endsWith(DEMO_ID_SUFFIX);
