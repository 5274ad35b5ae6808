import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { anthropicMessages } from './anthropic-replies.js';
import { CALLS } from './calls.js';
import { chatCompletions, embeddings, responses } from './openai-replies.js';

const APIS = {
  '/v1/chat/completions': chatCompletions,
  '/v1/responses': responses,
  '/v1/embeddings': embeddings,
  '/v1/messages': anthropicMessages,
};

/**
 * Stands in for OpenAI and Anthropic. A prompt names its call, and the reply has that call's usage.
 * `served` lists the calls that were answered.
 */
export async function modelServer() {
  const served = [];
  const server = createServer(async (request, response) => {
    const api = APIS[request.url.split('?')[0]];
    const body = api && (await json(request));
    const call = api && CALLS.find(({ prompt }) => JSON.stringify(body).includes(prompt));
    if (!call) return response.writeHead(404).end(`No reply for ${request.url}`);

    const callsTool = call.usesTool && !served.includes(call.name);
    const id = String(served.push(call.name)).padStart(24, '0');
    const reply = api.reply({ id, usage: call.usage, callsTool, request: body });
    if (!body.stream) return response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(reply));

    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const event of api.stream(reply, body)) {
      if (event.type) response.write(`event: ${event.type}\n`);
      response.write(`data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`);
    }
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, served };
}
