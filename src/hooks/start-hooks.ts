import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { wrongSettings } from '../config/check.js';
import { HOOK_KINDS } from '../config/conflicts.js';
import type { Settings } from '../config/settings.js';
import { isDemo } from '../model/demo.js';
import { messageOf } from '../model/errors.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import { type Chat, chatAt } from './chat-message.js';
import { HookChain, type Link, matcherOf } from './hook-chain.js';
import { fromRunEvent, ownEvent, traceFinished } from './hook-event.js';
import { HookLog } from './hook-log.js';
import { HookQueue, type HookStatus, type Sink } from './hook-queue.js';
import { openLog } from './log-sink.js';
import { openModule } from './module-sink.js';
import { openStatsd } from './statsd-sink.js';
import { openWebhook } from './webhook-sink.js';

type Hook = Settings['hooks'][number];

/** A channel of people wants only what calls for one. */
const CHAT_EVENTS = ['alert:*', 'export:*'];

function chatOf({ webhook, format }: Hook): Chat | undefined {
  return format === 'json' || !webhook ? undefined : (format ?? chatAt(webhook));
}

async function openLink(hook: Hook, name: string, options: HookOptions): Promise<Link> {
  const { labelValues, pageUrl } = options;
  const log = new HookLog(options.log.child({ hook: name }));
  const timeoutMs = hook.timeout_ms ?? (hook.webhook ? 5000 : 2000);
  const chat = chatOf(hook);
  const wants = matcherOf(hook.events ?? (chat ? CHAT_EVENTS : '*'), hook.org);
  const linkTo = (sink: Sink) => ({ wants, timeoutMs, queue: new HookQueue(name, sink, hook.queue_bytes, log) });
  const { webhook: address, headers, statsd = '' } = hook;
  if (hook.module) return linkTo(await openModule(hook.module, timeoutMs, log));
  if (hook.log) return linkTo(await openLog(hook.log));
  if (address) return linkTo(openWebhook({ address, headers, chat, pageUrl, timeoutMs, log }));
  return linkTo(openStatsd(statsd, hook.tags, labelValues));
}

function listen(bus: EventBus, chain: HookChain): void {
  bus.on('events', ({ org, events }) => {
    chain.send(events.filter(({ type }) => chain.wants(type, org)).map((event) => fromRunEvent(org, event)));
  });
  bus.on('notice', ({ name, org, data }) => {
    if (chain.wants(name, org)) chain.send([ownEvent(name, org, data)]);
  });
  bus.on('totalled', (traces) => {
    const finished = traces.flatMap(({ org, id, before, after }) => {
      const ends = after && after.status !== 'running' && (before === null || before.status === 'running');
      return ends && !isDemo(after.serviceName, id) && chain.wants('trace:finished', org)
        ? [traceFinished(org, id, after)]
        : [];
    });
    chain.send(finished);
  });
}

interface HookOptions {
  hooks: Hook[];
  labelValues: number;
  /** Where people open the web page. */
  pageUrl(): string;
  bus: EventBus;
  lifecycle: Lifecycle;
  log: Logger;
}

/** Returns the way to the hooks' counts. */
export async function startHooks(options: HookOptions): Promise<() => HookStatus[]> {
  const { hooks, bus, lifecycle } = options;
  const links: Link[] = [];
  const chain = new HookChain(links);
  lifecycle.onStop(async () => {
    // The last commit's events are still on their way.
    await setImmediate();
    await chain.close();
  });

  const inOrder = Array.from(hooks.entries()).sort(([, a], [, b]) => a.priority - b.priority);
  for (const [index, hook] of inOrder) {
    const given = hook.name ?? (hook.module ? basename(hook.module) : (HOOK_KINDS.find((kind) => hook[kind]) ?? ''));
    const name = links.some(({ queue }) => queue.status.name === given) ? `${given}#${index}` : given;
    const link = await openLink(hook, name, options).catch((error: unknown) => {
      throw wrongSettings(`hooks[${index}] cannot start: ${messageOf(error)}`);
    });
    links.push(link);
  }
  listen(bus, chain);
  return () => links.map(({ queue }) => queue.status);
}
