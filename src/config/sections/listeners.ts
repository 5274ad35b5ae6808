import { listOf, NOT_EMPTY, section, text, whole } from '../declare.js';

function listener(port: number) {
  return {
    host: text('The address to listen on. localhost is both 127.0.0.1 and ::1.', 'localhost', {
      pattern: NOT_EMPTY,
      expected: 'a host name or address',
    }),
    port: whole('The port. 0 is any free one.', port, 0, 65_535),
    tls: section({
      cert_file: text('The certificate and its chain, as PEM. With it the port takes TLS only.', '', { path: true }),
      key_file: text("The certificate's private key, as PEM.", '', { path: true }),
      client_ca_file: text('Clients must show a certificate signed by an authority in this file.', '', { path: true }),
    }),
  };
}

const origin = text('An origin.', undefined, {
  pattern: /^[A-Za-z][A-Za-z0-9+.-]*:\/\/[^/*\s?#@]+\/?$/,
  expected: 'an origin such as https://app.example.com, without a path or a *',
});
const hostName = text('A host name.', undefined, {
  pattern: /^[\w.-]+$/,
  expected: 'a host name such as ledger.example.com, without a scheme or a port',
});

export const listenerSettings = {
  grpc: section(listener(4317)),
  http: section({
    ...listener(4318),
    public_url: text("Where people open the web page, for links in chats. Default: the listener's address.", '', {
      pattern: /^(https?:\/\/[^\s<>|?#@]+)?$/,
      expected: 'a URL such as https://ledger.example.com',
    }),
    allowed_origins: listOf('Web pages of these origins may send telemetry. They cannot read.', origin),
    allowed_hosts: listOf('Names beside localhost that the daemon answers to. See [access](access.md).', hostName),
  }),
};
