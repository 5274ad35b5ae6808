// The paths that other products' SDKs call once they are pointed here, and how those show their key.

import type { IncomingHttpHeaders } from 'node:http';

export const OTHER_TRACE_PATHS = [
  '/api/public/otel/v1/traces', // Langfuse
  '/otel/v1/traces', // LangSmith
  '/api/v1/otel/v1/traces', // LangSmith, self-hosted
  '/api/v1/private/otel/v1/traces', // Opik
  '/opik/api/v1/private/otel/v1/traces', // Opik, hosted
];

const ofLangfuse = (feature: string) =>
  `Spanledger does not offer ${feature}. Of Langfuse's API it has OpenTelemetry traces, new scores and the auth check.`;

/** The first that matches says what to answer where there is no route. */
const APIS: [paths: RegExp, notOffered: string][] = [
  [/^\/api\/public\/(v\d+\/)?prompts\b/, ofLangfuse('prompt management')],
  [/^\/api\/public\/(v\d+\/)?(dataset|experiment)/, ofLangfuse('datasets or experiments')],
  [/^\/api\/public\/media\b/, `${ofLangfuse('media uploads')} Set LANGFUSE_MEDIA_UPLOAD_ENABLED=false.`],
  [/^\/api\/public\//, ofLangfuse('this route')],
  [
    /^(\/opik)?\/api\/(v1\/private|is-alive)\//,
    "Spanledger does not offer Opik's own API. Send OpenTelemetry traces to /api/v1/private/otel/v1/traces.",
  ],
  [
    /^(\/api\/v1)?\/(otel|info|runs|sessions|feedback|datasets|examples|commits|repos|settings)\b/,
    "Spanledger does not offer LangSmith's own API, such as runs, feedback, datasets or prompts. " +
      'It takes its traces with LANGSMITH_TRACING_MODE=otel.',
  ],
];

export const notOfferedAt = (url: string): string | undefined => APIS.find(([paths]) => paths.test(url))?.[1];

/**
 * LangSmith's `x-api-key`, Langfuse's secret key as a password, or Opik's key without a scheme. They count on those
 * products' paths alone, because a browser repeats a password by itself.
 */
export function otherProductsKey(url: string, headers: IncomingHttpHeaders): string | undefined {
  if (notOfferedAt(url) === undefined) return undefined;
  const { authorization = '', 'x-api-key': apiKey } = headers;
  if (apiKey) return String(apiKey);
  const [, basic] = /^basic\s+(.+)$/i.exec(authorization) ?? [];
  const key = basic
    ? Buffer.from(basic, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : authorization;
  return key || undefined;
}
