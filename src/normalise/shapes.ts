// A field has up to twenty sources, and a span has one of them at most. Which ones follows from its keys, and a
// sender's spans have few sets of keys, so the sources that are worth asking are worked out once for each.
import type { Resource, Span } from '../model/span.js';
import { type Dialect, FIELDS, type Field, type Source } from './dialect.js';

export type Sources = Record<Field, Source[]>;

/** Senders choose the keys, so what is remembered about them is bounded. */
const MAX_SHAPES = 2000;

/** The spans that have the same keys in the same order, as far as sources name them. */
interface Shape {
  next: Map<string, Shape>;
  narrowed: Map<Sources, Sources>;
}

const blankShape = (): Shape => ({ next: new Map(), narrowed: new Map() });

function canAnswer(source: Source, { attributes, resource }: Span): boolean {
  if (typeof source === 'string') return attributes.has(source);
  return source.resourceKey === undefined || resource.attributes.has(source.resourceKey);
}

/** Gives the function that leaves out the sources which cannot answer for a span. */
export function createNarrower(dialects: Dialect[]): (sources: Sources, span: Span) => Sources {
  const all = dialects.flatMap((dialect) => FIELDS.flatMap((field) => dialect[field] ?? []));
  const spanKeys = new Set(all.filter((source) => typeof source === 'string'));
  const resourceKeys = all.flatMap((source) => (typeof source === 'string' ? [] : (source.resourceKey ?? [])));
  let root = blankShape();
  let shapes = 0;
  let latest: { resource: Resource; shape: Shape } | undefined;

  function step(from: Shape, key: string): Shape {
    const shape = blankShape();
    from.next.set(key, shape);
    shapes++;
    return shape;
  }

  function shapeOf({ attributes, resource }: Span): Shape {
    if (shapes > MAX_SHAPES) [root, shapes, latest] = [blankShape(), 0, undefined];
    if (latest?.resource !== resource) {
      const present = JSON.stringify(resourceKeys.filter((key) => resource.attributes.has(key)));
      latest = { resource, shape: root.next.get(present) ?? step(root, present) };
    }
    let { shape } = latest;
    for (const key of attributes.keys()) shape = shape.next.get(key) ?? (spanKeys.has(key) ? step(shape, key) : shape);
    return shape;
  }

  return (sources, span) => {
    const { narrowed } = shapeOf(span);
    let found = narrowed.get(sources);
    if (!found) {
      const fields = FIELDS.map((field) => [field, sources[field].filter((source) => canAnswer(source, span))]);
      found = Object.fromEntries(fields) as Sources;
      narrowed.set(sources, found);
      shapes++;
    }
    return found;
  };
}
