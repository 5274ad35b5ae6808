// An event as a person would say it, and where on the page to look.

import { showUsd } from '../model/money.js';
import { isJsonObject } from '../model/value.js';
import type { HookCall } from './hook-event.js';

export interface Sentence {
  /** Holds senders' text as it came. */
  text: string;
  /** What follows the page's `#`. */
  view: string;
}

const LONGEST_LINKED_ID = 64;

function viewOf(list: string, id: unknown): string {
  if (typeof id !== 'string' || id.length > LONGEST_LINKED_ID) return `/${list}`;
  // More than encodeURIComponent does, since brackets and quotes can end a link in a chat.
  const encoded = Array.from(Buffer.from(id), (byte) =>
    /[\w-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `%${byte.toString(16).padStart(2, '0')}`,
  );
  return `/${list}/${encoded.join('')}`;
}

function aboutAlert({ data }: HookCall): string {
  const labels = Object.entries(isJsonObject(data.labels) ? data.labels : {}).filter(([, value]) => value);
  const where = labels.map(([name, value]) => `${name}: ${value}`).join(', ');
  const alert = `Alert ${data.name}${where && ` (${where})`}`;
  return data.state === 'firing' ? `${alert} fired: ${data.summary}` : `${alert} is resolved`;
}

function aboutTrace({ data }: HookCall): string {
  const unpriced = data.unpriced_call_count ? ', without its unpriced calls' : '';
  const about = data.uncertain_call_count ? 'about ' : '';
  const cost = typeof data.total_cost === 'number' ? ` and cost ${about}${showUsd(data.total_cost)}${unpriced}` : '';
  return `The trace ${data.name} ended with the status ${data.status}${cost}`;
}

const OWN_EVENTS: Record<string, (call: HookCall) => string> = {
  'alert:fired': aboutAlert,
  'alert:resolved': aboutAlert,
  'trace:finished': aboutTrace,
  'export:failed': ({ data }) => `The export of ${data.signal} to ${data.destination} failed: ${data.error}`,
  'export:recovered': ({ data }) => `The export of ${data.signal} to ${data.destination} works again`,
  'export:dropped': ({ data }) => `${data.items} items for ${data.destination} were dropped: ${data.reason}`,
};

export function sentenceOf(call: HookCall): Sentence {
  const { event, data, context } = call;
  // A sender may name its event `alert:fired`, but cannot leave out its id.
  const say = context.event_id === null ? OWN_EVENTS[event] : undefined;
  if (say) return { text: say(call), view: event === 'trace:finished' ? viewOf('traces', data.id) : '/status' };
  const tool = context.tool_name ? ` for the tool ${context.tool_name}` : '';
  const error = context.error_class ? `, with the error ${context.error_class}` : '';
  return { text: `A run of ${context.source} sent ${event}${tool}${error}`, view: viewOf('runs', context.run_id) };
}
