// One model call can be told twice over: by the orchestrator (`provider:*`) and by the provider's module (`llm:*`).
import type { RunEvent } from '../../model/run-event.js';
import { TURN_ENDINGS, type Turn } from './amplifier-turns.js';
import { millisecondsOf, objectOf, textOf } from './fields.js';
import { MAX_CANDIDATES, nearest } from './pairs.js';

export interface Call {
  turn: Turn;
  key: string | null;
  first: RunEvent;
  requests: RunEvent[];
  answers: RunEvent[];
  /** The text blocks of its answer. */
  texts: string[];
}

const ANSWERS = ['llm:response', 'provider:response', 'provider:error'];

export const durationOf = ({ data }: RunEvent) => millisecondsOf(data.latency_ms) ?? millisecondsOf(data.duration_ms);
export const isFailure = ({ type, data }: RunEvent) => type.endsWith(':error') || data.status === 'error';

const startOf = (call: Call) => (call.requests.at(-1) ?? call.first).timeNs;
const lacks = (events: RunEvent[], { type }: RunEvent) => events.every((event) => event.type !== type);

function tokensOf({ data }: RunEvent): string | undefined {
  const usage = objectOf(data.usage);
  const input = usage.input_tokens ?? usage.input;
  return input === undefined ? undefined : JSON.stringify([input, usage.output_tokens ?? usage.output]);
}

/** Matches the requests and answers of a whole session, because a background call can outlast its turn. */
export class CallMatcher {
  readonly calls: Call[] = [];
  private readonly byKey = new Map<string, Call>();
  /** Unanswered, oldest first. */
  private readonly open: Call[] = [];
  /** Asked for by the orchestrator, and not yet sent by the provider's module. */
  private announced: Call[] = [];
  private lastAnswered: Call | undefined;
  private requestedSince = false;

  /** `key` is the id that the events of one call share, where they have one. */
  take(event: RunEvent, turn: Turn, key: string | null): void {
    const { type, data } = event;
    if (type === 'provider:request' || type === 'llm:request') this.request(event, turn, key);
    else if (ANSWERS.includes(type)) this.answer(event, turn, key);
    else if (TURN_ENDINGS.includes(type)) this.announced = [];
    else if (type === 'session:resume') this.open.length = 0;
    else if (type === 'content_block:end' && this.lastAnswered?.turn === turn) {
      const block = objectOf(data.block);
      if (block.type === 'text' && typeof block.text === 'string') this.lastAnswered.texts.push(block.text);
    }
  }

  private request(event: RunEvent, turn: Turn, key: string | null): void {
    const fits = (call: Call) => call.turn === turn && call.answers.length === 0 && lacks(call.requests, event);
    const keyed = key === null ? undefined : this.byKey.get(key);
    let call = keyed && fits(keyed) ? keyed : undefined;
    if (event.type === 'llm:request') {
      const own = (each: Call) => event.parentSpanId !== null && each.first.spanId === event.parentSpanId;
      call ??= this.announced.findLast((each) => fits(each) && (key === null || each.key === null || own(each)));
    }
    if (!call) {
      call = this.add(event, turn, key);
      if (this.open.push(call) > MAX_CANDIDATES) this.open.shift();
      if (event.type === 'provider:request' && this.announced.push(call) > MAX_CANDIDATES) this.announced.shift();
    }
    call.requests.push(event);
    call.key ??= key;
    if (key !== null) this.byKey.set(key, call);
    this.requestedSince = true;
  }

  private answer(event: RunEvent, turn: Turn, key: string | null): void {
    const keyed = key === null ? undefined : this.byKey.get(key);
    const call =
      (keyed && (keyed.answers.length === 0 || lacks(keyed.answers, event)) ? keyed : undefined) ??
      this.repeatedBy(event, turn, key) ??
      this.awaiting(event, turn, key) ??
      this.add(event, turn, key);
    call.answers.push(event);
    if (key !== null) this.byKey.set(key, call);
    if (this.open.includes(call)) this.open.splice(this.open.indexOf(call), 1);
    this.lastAnswered = call;
    this.requestedSince = false;
  }

  /** The call that has just been answered, if this is the other layer telling the same. */
  private repeatedBy(event: RunEvent, turn: Turn, key: string | null): Call | undefined {
    const call = this.lastAnswered;
    const told = call?.answers.at(-1);
    if (!call || !told || call.turn !== turn || (key !== null && call.key !== null)) return undefined;
    if (!lacks(call.answers, event) || isFailure(told) !== isFailure(event)) return undefined;
    const [before, now] = [tokensOf(told), tokensOf(event)];
    return !this.requestedSince || (now !== undefined && before === now) ? call : undefined;
  }

  private awaiting(event: RunEvent, turn: Turn, key: string | null): Call | undefined {
    const possible = this.open.filter(
      (call) => (key === null || call.key === null) && (call.turn === turn || turn.turnId === null),
    );
    const durationNs = durationOf(event);
    const model = textOf(event.data.model);
    const modelOf = (call: Call) => textOf(call.requests.at(-1)?.data.model) ?? model;
    const alike = possible.filter((call) => modelOf(call) === model);
    const candidates = alike.length > 0 ? alike : possible;
    if (durationNs !== null) return candidates[nearest(candidates, startOf, event.timeNs - durationNs)];
    return candidates.find((call) => call.turn === turn) ?? candidates.at(-1);
  }

  private add(first: RunEvent, turn: Turn, key: string | null): Call {
    const call = { turn, key, first, requests: [], answers: [], texts: [] };
    this.calls.push(call);
    return call;
  }
}
