import { section, text, whole } from '../declare.js';

function listener(port: number) {
  return {
    host: text('The address to listen on. localhost is both 127.0.0.1 and ::1.', 'localhost', {
      minLength: 1,
      expected: 'a host name or address',
    }),
    port: whole('The port. 0 is any free one.', port, 0, 65_535),
  };
}

export const listenerSettings = {
  grpc: section(listener(4317)),
  http: section(listener(4318)),
};
