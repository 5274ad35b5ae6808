import type { SpanEvent } from '../../model/span.js';
import type { Attributes } from '../../model/value.js';
import type { Holding, Reading } from '../recognise.js';
import type { SpanView } from '../span-view.js';
import { readInput, readOutput } from './previews.js';
import { settingsOnly } from './settings-only.js';

type HoldingOf = (key: string) => Holding;

const ABOUT_A_MESSAGE = /^(role|id|index|finish_reason|event\.name|gen_ai\.(system|provider\.name))$/;
const inContentEvent: HoldingOf = (key) => (ABOUT_A_MESSAGE.test(key) ? 'metadata' : 'content');

/** What an embedding gives back is its vectors, whatever the dialect calls it. */
const OUTPUT_KEY = /output|completion|response|\.data$/i;

function holdsContent(attributes: Attributes, holdingOf: HoldingOf): boolean {
  for (const key of attributes.keys()) if (holdingOf(key) !== 'metadata') return true;
  return false;
}

/** Takes content out of `attributes`, and returns it without the vectors. */
function extract(attributes: Attributes, holdingOf: HoldingOf, isEmbedding: boolean): Attributes {
  const taken: Attributes = new Map();
  attributes.forEach((value, key) => {
    const holding = holdingOf(key);
    if (holding === 'metadata') return;
    const rest = holding === 'mixed' ? settingsOnly(value) : undefined;
    if (rest === value) return;
    if (rest === undefined) attributes.delete(key);
    else attributes.set(key, rest);
    if (holding !== 'vector' && !(isEmbedding && OUTPUT_KEY.test(key))) taken.set(key, value);
  });
  return taken;
}

const holdingIn = ({ name }: SpanEvent, reading: Reading): HoldingOf =>
  reading.isContentEvent(name) ? inContentEvent : reading.holdingOf;

function eventsHoldContent(events: SpanEvent[], reading: Reading): boolean {
  for (const event of events) if (holdsContent(event.attributes, holdingIn(event, reading))) return true;
  return false;
}

function withhold(events: SpanEvent[], reading: Reading, isEmbedding: boolean): SpanEvent[] {
  return events.map((event) => {
    const taken = extract(event.attributes, holdingIn(event, reading), isEmbedding);
    return { ...event, attributes: new Map([...event.attributes, ...taken]) };
  });
}

/** Fills in the span's input and output, and moves its content out of attributes and events into `withheld`. */
export function takeContent(view: SpanView, reading: Reading, verbose: boolean): void {
  const { span } = view;
  const { holdingOf } = reading;
  const isEmbedding = span.type === 'embedding';
  for (const link of span.links) extract(link.attributes, holdingOf, isEmbedding);
  const inEvents = eventsHoldContent(span.events, reading);
  if (!inEvents && !holdsContent(span.attributes, holdingOf)) return;

  if (verbose) span.input = readInput(view, reading) ?? null;
  span.output = readOutput(view, reading, verbose) ?? null;
  span.withheld = {
    attributes: extract(span.attributes, holdingOf, isEmbedding),
    events: inEvents ? withhold(span.events, reading, isEmbedding) : null,
  };
}
