import type { Dialect } from '../dialect.js';
import { ag2 } from './ag2.js';
import { agentFramework } from './agent-framework.js';
import { anthropicClient } from './anthropic-client.js';
import { billingNames, unitNames } from './billing-names.js';
import { botocore } from './botocore.js';
import { braintrust } from './braintrust.js';
import { claudeCode } from './claude-code.js';
import { codex } from './codex.js';
import { firstToken } from './first-token.js';
import { gatewayCache } from './gateway-cache.js';
import { geminiCli } from './gemini-cli.js';
import { genAi } from './gen-ai.js';
import { genAiContent } from './gen-ai-content.js';
import { genkit } from './genkit.js';
import { goClaw } from './goclaw.js';
import { googleAdk } from './google-adk.js';
import { haystack } from './haystack.js';
import { langfuse } from './langfuse.js';
import { langSmith } from './langsmith.js';
import { liteLlm } from './litellm.js';
import { liveKit } from './livekit.js';
import { llamaIndex } from './llama-index.js';
import { mastra } from './mastra.js';
import { mirascope } from './mirascope.js';
import { mlflow } from './mlflow.js';
import { monocle } from './monocle.js';
import { nearNames } from './near-names.js';
import { openInference } from './open-inference.js';
import { openLit } from './openlit.js';
import { openLlmetry } from './openllmetry.js';
import { openRouter } from './openrouter.js';
import { pipecat } from './pipecat.js';
import { plainNames } from './plain-names.js';
import { pydanticAi } from './pydantic-ai.js';
import { spanKinds } from './span-kinds.js';
import { spanledger } from './spanledger.js';
import { springAi } from './spring-ai.js';
import { strands } from './strands.js';
import { tanStack } from './tanstack.js';
import { vectorStores } from './vector-stores.js';
import { vercelAi } from './vercel-ai.js';
import { vercelGateway } from './vercel-gateway.js';
import { vertex } from './vertex.js';
import { vllm } from './vllm.js';
import { voltAgent } from './voltagent.js';

/** The more particular first: many emitters also write the standard attributes, less exactly. */
const LISTED: Dialect[] = [
  spanledger,
  goClaw,
  openRouter,
  vertex,
  langfuse,
  openInference,
  vercelAi,
  vercelGateway,
  langSmith,
  mlflow,
  liteLlm,
  claudeCode,
  codex,
  geminiCli,
  googleAdk,
  strands,
  botocore,
  liveKit,
  pipecat,
  mastra,
  haystack,
  genkit,
  mirascope,
  voltAgent,
  tanStack,
  agentFramework,
  ag2,
  llamaIndex,
  monocle,
  pydanticAi,
  openLlmetry,
  openLit,
  springAi,
  anthropicClient,
  vllm,
  vectorStores,
  genAi,
  braintrust,
  spanKinds,
  genAiContent,
  billingNames,
  unitNames,
  firstToken,
  plainNames,
  gatewayCache,
];

export const DIALECTS = [...LISTED, nearNames(LISTED)];
