import { labelsText, mapLabels, parseLabels } from '../model/labels.js';
import { remembering } from '../model/remember.js';
import type { Resource, Span } from '../model/span.js';
import type { Attributes } from '../model/value.js';
import { createLabelFinder, type FoundLabel } from '../normalise/labels.js';
import { asText } from '../normalise/span-view.js';
import { label } from './capture.js';
import { isPseudonym } from './pseudonyms.js';
import type { Redactor } from './redactor.js';
import { MARKER } from './rule.js';

/** Reads what says whose a span is. Its labels have no secrets, and an address among them is a pseudonym. */
export interface Labeller {
  /** In place. It comes before the span is redacted, since a label may lie in what is withheld. */
  read(span: Span): void;
  /** For a stored span, which keeps a label whose source has since been withheld or redacted. */
  readAgain(span: Span): void;
  /** Takes out of a stored span's labels what today's rules hide. */
  scrub(span: Span): void;
  /** The same for labels whose spans are gone. */
  scrubSet(labels: string): string | null;
}

const holds = (attributes: Attributes, text: string) =>
  Array.from(attributes.values()).some((value) => asText(value) === text);

export function createLabeller(keysOf: Record<string, string[]>, redactor: Redactor): Labeller {
  const find = Object.keys(keysOf).length > 0 ? createLabelFinder(keysOf) : undefined;
  const clean = remembering((value) => label(redactor.text(redactor.userId(value))) ?? value);
  const isSecret = ({ name, path, value }: FoundLabel) =>
    !isPseudonym(value) &&
    (redactor.scrubber.hidesField(name) || path.some((key) => redactor.scrubber.secrecyOf(key) !== 'none'));

  function labelsIn(attributes: Attributes): string | null {
    if (!find) return null;
    return labelsText(find(attributes).map((found) => [found.name, isSecret(found) ? MARKER : clean(found.value)]));
  }

  const resources = new WeakMap<Resource, { labels: string | null; texts: Set<string | undefined> }>();
  function read(span: Span): void {
    const { resource, agentId, attributes } = span;
    if (!find && agentId === null) return;
    let shared = resources.get(resource);
    if (!shared) {
      shared = {
        labels: labelsIn(resource.attributes),
        texts: new Set(Array.from(resource.attributes.values(), asText)),
      };
      resources.set(resource, shared);
    }
    span.labels = labelsIn(attributes);
    span.resourceLabels = shared.labels;
    span.agentOfResource = agentId !== null && shared.texts.has(agentId) && !holds(attributes, agentId);
  }

  function renewed(stored: string | null, found: string | null): string | null {
    const labels = parseLabels(stored);
    for (const [name, value] of Object.entries(parseLabels(found))) {
      if (labels[name] === undefined || !value.includes(MARKER)) labels[name] = value;
    }
    return labelsText(Object.entries(labels));
  }

  /** Whichever of its keys such a label was read from, it is a secret. */
  const secretNames = Object.keys(keysOf).filter((name) =>
    keysOf[name]?.every((key) => isSecret({ name, path: [key], value: '' })),
  );

  function scrubbed(stored: string | null, attributes: Attributes): string | null {
    if (stored === null) return null;
    const hidden = [...secretNames, ...(find?.(attributes) ?? []).filter(isSecret).map(({ name }) => name)];
    return mapLabels(stored, (value, name) => (hidden.includes(name) && !isPseudonym(value) ? MARKER : clean(value)));
  }

  return {
    read,
    readAgain(span) {
      const { labels, resourceLabels } = span;
      read(span);
      span.labels = renewed(labels, span.labels);
      span.resourceLabels = renewed(resourceLabels, span.resourceLabels);
    },
    scrub(span) {
      span.labels = scrubbed(span.labels, span.attributes);
      span.resourceLabels = scrubbed(span.resourceLabels, span.resource.attributes);
    },
    scrubSet: (labels) => scrubbed(labels, new Map()),
  };
}
