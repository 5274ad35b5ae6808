import type { Dialect } from '../dialect.js';

/** OpenTelemetry's own instrumentations of the AWS SDKs give Bedrock's counts under the standard names. */
export const botocore: Dialect = {
  name: 'botocore',
  origin: ({ name }) =>
    /^(opentelemetry\.instrumentation\.(aio)?botocore|@opentelemetry\/instrumentation-aws-sdk|io\.opentelemetry\.aws-sdk)/.test(
      name,
    ),
  inputExcludesCache: () => true,
};
