import { flag, section } from '../declare.js';

export const privacySettings = {
  capture: section({
    verbose: flag('Keep up to 200 KB of each input and output, not just 500 characters of output.', false, {
      alsoEnv: ['SPANLEDGER_TRACE_VERBOSE', 'GOCLAW_TRACE_VERBOSE'],
    }),
  }),
};
