import { NOT_EMPTY, section, text, whole } from '../declare.js';

export const storageSettings = {
  data_dir: text('The home of the embedded Postgres.', '~/.local/share/spanledger', {
    path: true,
    pattern: NOT_EMPTY,
    expected: 'a folder',
  }),
  database: section({
    url: text('A Postgres 15 or later to use. Empty: the embedded one.', '', {
      secret: 'url',
      pattern: /^$|^postgres(ql)?:\/\//,
      expected: 'empty, or a URL such as postgres://user:password@host:5432/database',
    }),
    embedded_port: whole('The port of the embedded Postgres, on 127.0.0.1. 0: a free one.', 0, 0, 65_535),
    commit_timeout_ms: whole('How long a sender waits for its commit before it is told to try again.', 4000),
    query_timeout_ms: whole('How long one API request may keep the database busy.', 15_000),
    connections: {
      ...whole('The most connections in all. 0: seven more than `query_connections`, so ten by default.', 0),
      accepts: (value: number) => Number.isInteger(value) && (value === 0 || (value >= 7 && value <= 2000)),
      expected: '0, or a whole number from 7 to 2000',
    },
    query_connections: whole('How many of those are for the API. Six are always left for the rest.', 3, 1, 1000),
  }),
  traces: section({
    root_timeout_ms: whole(
      'How old its last span must be before a trace without a root settles as incomplete.',
      600_000,
    ),
  }),
  retention: section({ days: whole('How many days of traces and run events to keep. 0: all.', 0, 0, 36_500) }),
};
