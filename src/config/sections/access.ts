import { ROLES } from '../../model/caller.js';
import { DEFAULT_ORG } from '../../model/ids.js';
import { flag, listOf, oneOf, section, text, whole } from '../declare.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: a name may hold none
const NAME = { pattern: /^[^\x00-\x1f]{1,100}$/, expected: 'a name of 1 to 100 characters' };

const token = section({
  name: text('Stands for the token in the log and the audit trail.', undefined, NAME),
  token: text('The secret itself.', '', { secret: true }),
  token_file: text('A file that holds the secret, in place of `token`.', '', { path: true }),
  role: oneOf('`ingest` writes, `viewer` reads, and `admin` does both and maintenance.', ROLES),
  org: text('The organisation whose data it reads and writes.', DEFAULT_ORG, NAME),
});

/** A token written where a list or an entry belongs must not be quoted in the error. */
function unquoted<Schema extends object>(schema: Schema): Schema {
  return { ...schema, secret: true };
}

export const accessSettings = {
  auth: unquoted(
    section({
      token: text('One admin token of the default organisation, named `admin`.', '', { secret: true }),
      token_file: text('A file that holds that token.', '', { path: true }),
      tokens: unquoted(listOf('Once there is a token, every request needs one.', unquoted(token))),
      allow_anonymous: flag('Lets a daemon without tokens listen beyond loopback, under any host name.', false),
    }),
  ),
  trust: section({
    incoming_trace_id: flag('Log a request under its own `X-Trace-Id` or `traceparent`.', false),
    x_forwarded_for: flag("Take the caller's address from `X-Forwarded-For`.", false),
    proxies: whole('How many proxies of yours add to `X-Forwarded-For`.', 1, 1, 16),
  }),
  audit: section({
    max_refusals: whole('Rows of refused requests that are kept. The oldest go first.', 100_000),
    retention_days: whole('How long the audit trail is kept. 0 is for ever.', 0, 0, 36_500),
  }),
};
