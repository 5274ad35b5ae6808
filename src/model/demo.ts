// The marks of demo data. A trace is the demo's only if it has both.

export const DEMO_SERVICE = 'spanledger-demo';

/** Ends a demo trace's id. The start is left random, because lists shorten ids to it. */
export const DEMO_ID_SUFFIX = 'de30de30de30';

export const isDemo = (serviceName: string | null, traceId: string): boolean =>
  serviceName === DEMO_SERVICE && traceId.endsWith(DEMO_ID_SUFFIX);
