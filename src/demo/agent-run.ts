// Acts a script out as the spans that an instrumented agent would record.
import {
  type Attributes,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import type { Agent } from './agents.js';
import type { Mishap, Session } from './day.js';
import type { ToolUse, Turn } from './script.js';

type Message = { role: string; parts: object[] };
type Failure = { type: string; message: string };

const RATE_LIMIT = { type: '429', message: '429 Too Many Requests: rate limit exceeded' };
const OVERLOAD = { type: '503', message: '503 Service Unavailable: the model is overloaded' };
const TOOL_TIMEOUT_MS = 10_000;
const CACHE_BLOCK_TOKENS = 128;

const tokensIn = (text: string) => Math.ceil(Buffer.byteLength(text) / 3.5);
const said = (role: string, content: string): Message => ({ role, parts: [{ type: 'text', content }] });

/** One agent in one session. It keeps the conversation, the provider's cache and the clock from turn to turn. */
export class AgentRun {
  private readonly messages: Message[] = [];
  private contextTokens: number;
  private cachedTokens: number;

  constructor(
    private readonly tracer: Tracer,
    private readonly session: Session,
    private readonly agent: Agent,
    public nowMs: number,
  ) {
    this.contextTokens = agent.promptTokens;
    this.cachedTokens = session.dice.fraction() < 0.7 ? agent.promptTokens : 0;
  }

  /** Returns whether the agent got to its answer. */
  play({ ask, steps, answer }: Turn, mishap?: Mishap, parent?: Span): boolean {
    const { agent, session } = this;
    const question = said('user', ask);
    const span = this.start('invoke_agent', agent.id, parent, {
      'gen_ai.agent.id': agent.id,
      'gen_ai.conversation.id': session.key,
      'gen_ai.input.messages': JSON.stringify([question]),
      'user.id': session.userId,
      'customer.id': session.customerId,
      channel: session.channel,
    });
    if (!parent) span.updateName(session.name);
    this.hear(question, tokensIn(ask));
    if (mishap === 'rate_limit') this.failCall(span, RATE_LIMIT, 1);
    for (const [index, tools] of steps.entries()) {
      if (index === 0 && mishap === 'tool_timeout') this.step(span, tools.slice(0, 1).map(timedOut));
      this.step(span, tools);
    }
    if (mishap === 'overload') {
      for (const attempt of [1, 2, 3]) this.failCall(span, OVERLOAD, attempt);
      this.end(span, { ...OVERLOAD, message: `Gave up after 3 attempts: ${OVERLOAD.message}` });
      return false;
    }
    if (mishap === 'cancel') {
      this.end(span.setAttribute('spanledger.status', 'cancelled').addEvent('user left', new Date(this.nowMs)));
      return false;
    }
    const reply = said('assistant', answer);
    this.call(span, reply, 'stop');
    if (agent.helpfulness) this.judge(span, agent.helpfulness);
    this.end(span.setAttribute('gen_ai.output.messages', JSON.stringify([reply])));
    return true;
  }

  private judge(span: Span, usual: number): void {
    const value = Math.min(this.session.dice.around(100 * usual, 0.12), 100) / 100;
    const result = {
      'gen_ai.evaluation.name': 'helpfulness',
      'gen_ai.evaluation.score.value': value,
      'gen_ai.evaluation.score.label': value < 0.65 ? 'fail' : 'pass',
    };
    span.addEvent('gen_ai.evaluation.result', result, new Date(this.nowMs));
  }

  private step(parent: Span, tools: ToolUse[]): void {
    const calls = tools.map((use) => ({ use, id: `call_${this.session.dice.hex(10)}` }));
    const parts = calls.map(({ use, id }) => ({ type: 'tool_call', id, name: use.tool, arguments: use.input }));
    this.call(parent, { role: 'assistant', parts }, 'tool_call');
    const startMs = this.nowMs;
    let endMs = startMs;
    for (const { use, id } of calls) {
      this.nowMs = startMs;
      this.runTool(parent, use, id);
      endMs = Math.max(endMs, this.nowMs);
    }
    this.nowMs = endMs;
  }

  private runTool(parent: Span, use: ToolUse, id: string): void {
    const { dice } = this.session;
    const span = this.start('execute_tool', use.tool, parent, {
      'gen_ai.tool.name': use.tool,
      'gen_ai.tool.call.id': id,
      'gen_ai.tool.call.arguments': JSON.stringify(use.input),
      'gen_ai.tool.call.result': use.fails ? undefined : use.result,
    });
    if (use.embeds) this.embed(span, JSON.stringify(use.input));
    if (use.delegates) {
      const other = new AgentRun(this.tracer, this.session, use.delegates.agent, this.nowMs);
      other.play(use.delegates.turn, undefined, span);
      this.nowMs = other.nowMs;
    }
    this.nowMs += use.ms === TOOL_TIMEOUT_MS ? use.ms : dice.around(use.ms);
    this.end(span, use.fails ? { type: 'ToolError', message: use.result } : undefined);
    const response = { role: 'tool', parts: [{ type: 'tool_call_response', id, response: use.result }] };
    this.hear(response, dice.around(use.tokens ?? 150));
  }

  private embed(parent: Span, text: string): void {
    const model = 'text-embedding-3-small';
    const usage = { 'gen_ai.usage.input_tokens': tokensIn(text) };
    const span = this.start('embeddings', model, parent, { ...modelAttributes('openai', model), ...usage });
    this.nowMs += this.session.dice.around(110);
    this.end(span);
  }

  private call(parent: Span, reply: Message, finishReason: string): void {
    const { agent } = this;
    const { dice } = this.session;
    const spoken = tokensIn(JSON.stringify(reply.parts)) + dice.around(25);
    const thinking = agent.thinkingTokens && dice.around(agent.thinkingTokens, 0.6);
    const output = spoken + (thinking ?? 0);
    const firstTokenMs = dice.around(550);
    const span = this.startCall(parent).setAttributes({
      'gen_ai.response.time_to_first_chunk': firstTokenMs / 1000,
      'gen_ai.response.id': `resp_${dice.hex(20)}`,
      'gen_ai.response.model': agent.model,
      'gen_ai.response.finish_reasons': [finishReason],
      'gen_ai.output.messages': JSON.stringify([{ ...reply, finish_reason: finishReason }]),
      'gen_ai.usage.input_tokens': this.contextTokens,
      'gen_ai.usage.output_tokens': output,
      'gen_ai.usage.reasoning.output_tokens': thinking,
      ...this.cacheUsage(),
    });
    this.nowMs += firstTokenMs + Math.round((1000 * output) / agent.tokensPerSecond);
    this.end(span);
    this.cachedTokens = this.contextTokens;
    this.hear(reply, spoken);
  }

  private cacheUsage(): Attributes {
    const { agent, cachedTokens, contextTokens } = this;
    if (agent.cache === 'none') return {};
    const written = agent.cache === 'written';
    return {
      'gen_ai.usage.cache_read.input_tokens': cachedTokens - (written ? 0 : cachedTokens % CACHE_BLOCK_TOKENS),
      'gen_ai.usage.cache_creation.input_tokens': written ? contextTokens - cachedTokens : undefined,
    };
  }

  private failCall(parent: Span, failure: Failure, attempt: number): void {
    const span = this.startCall(parent);
    this.nowMs += this.session.dice.around(240);
    this.end(span, failure);
    if (attempt < 3) this.nowMs += 1000 * attempt;
  }

  private startCall(parent: Span): Span {
    const { provider, model, instructions } = this.agent;
    return this.start('chat', model, parent, {
      ...modelAttributes(provider, model),
      'gen_ai.system_instructions': JSON.stringify(said('system', instructions).parts),
      'gen_ai.input.messages': JSON.stringify(this.messages),
    });
  }

  private hear(message: Message, tokens: number): void {
    this.messages.push(message);
    this.contextTokens += tokens;
  }

  private start(operation: string, subject: string, parent: Span | undefined, attributes: Attributes): Span {
    this.nowMs += this.session.dice.around(4);
    const options = {
      kind: 'gen_ai.request.model' in attributes ? SpanKind.CLIENT : SpanKind.INTERNAL,
      startTime: new Date(this.nowMs),
      attributes: { 'gen_ai.operation.name': operation, ...attributes },
    };
    const context = parent ? trace.setSpan(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
    return this.tracer.startSpan(`${operation} ${subject}`, options, context);
  }

  private end(span: Span, failure?: Failure): void {
    const time = new Date(++this.nowMs);
    if (failure) {
      span.setAttribute('error.type', failure.type).setStatus({ code: SpanStatusCode.ERROR, message: failure.message });
      span.recordException({ name: failure.type, message: failure.message }, time);
    }
    span.end(time);
  }
}

function modelAttributes(provider: string, model: string): Attributes {
  return { 'gen_ai.provider.name': provider, 'gen_ai.request.model': model };
}

function timedOut({ tool, input }: ToolUse): ToolUse {
  return { tool, input, result: `${tool} timed out after 10 s`, ms: TOOL_TIMEOUT_MS, fails: true };
}
