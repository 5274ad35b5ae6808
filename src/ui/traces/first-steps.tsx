import { Snippet } from '../parts/snippet.js';
import { useDaemonStatus } from '../shell/daemon-status.js';

const DEFAULT_URL = /^http:\/\/(localhost|127\.0\.0\.1):4318$/;

export const daemonUrl = (): string => new URL('.', location.href).href.replace(/\/$/, '');

export function FirstSteps() {
  const url = daemonUrl();
  const needsToken = Boolean(useDaemonStatus()?.caller.name);
  const variables = [`OTEL_EXPORTER_OTLP_ENDPOINT=${url}`, 'OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf'];
  if (needsToken) variables.push('OTEL_EXPORTER_OTLP_HEADERS="authorization=Bearer%20$TOKEN"');
  const demo = ['npx spanledger demo', !DEFAULT_URL.test(url) && `--url ${url}`, needsToken && '--token "$TOKEN"'];
  return (
    <div class="state instructions">
      <h2>No traces yet</h2>
      <p>Point an OpenTelemetry SDK at this daemon. Its traces appear here as they arrive.</p>
      <Snippet text={variables.map((variable) => `export ${variable}`).join('\n')} />
      <p>Or look around first, with a day of made-up agent traffic. In the folder where Spanledger is installed:</p>
      <Snippet text={demo.filter(Boolean).join(' ')} />
      {needsToken && (
        <p>
          <code>$TOKEN</code> is a token that may send: one with the role ingest or admin.
        </p>
      )}
    </div>
  );
}
