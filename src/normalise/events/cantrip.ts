import { toTraceId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import { type Episode, type Placed, type Pricing, readEpisode } from './cantrip-episode.js';
import { type Deriver, externalIdOf } from './draft.js';
import { textOf } from './fields.js';
import { compare } from './order.js';
import { MAX_CANDIDATES } from './pairs.js';

const OPENINGS = ['cantrip.entity.start', 'cantrip.turn.start'];
const STOP = 'cantrip.entity.stop';
const SPAWNING_GATE = /entity|agent|cast|child|spawn/;

type Events = [RunEvent, ...RunEvent[]];

/** An entity starts once and stops after each intent, so a turn after a stop begins a new episode. */
function splitIntoEpisodes(events: RunEvent[]): Events[] {
  const episodes: Events[] = [];
  const latest = new Map<string | null, { events: Events; stopped: boolean }>();
  let lastEntityId: string | null = null;
  for (const event of events) {
    // The loom's errors name no entity.
    const entityId: string | null = textOf(event.data.entity_id) ?? lastEntityId;
    lastEntityId = entityId;
    let episode = latest.get(entityId) ?? (latest.size === 1 ? latest.get(null) : undefined);
    if (!episode || (episode.stopped && (OPENINGS.includes(event.type) || event.type === STOP))) {
      episode = { events: [event], stopped: false };
      episodes.push(episode.events);
    } else episode.events.push(event);
    latest.delete(null);
    latest.set(entityId, episode);
    episode.stopped ||= event.type === STOP;
  }
  return episodes;
}

interface Spawner extends Placed {
  owner: Episode;
  isCast: boolean;
  child?: Episode;
}

/** No event names both a child and its parent. An entity is the child of the cast or gate that was open as it began. */
function adoptChildren(episodes: Episode[]): Spawner[] {
  const spawners = episodes
    .flatMap((owner): Spawner[] => [
      ...owner.gates.map((gate) => ({ ...gate, owner, isCast: false })),
      ...owner.casts.map((cast) => ({ ...cast, owner, isCast: true })),
    ])
    .sort((a, b) => compare(a.first.timeNs, b.first.timeNs));
  const parents = new Map<Episode, Episode>();
  function descendsFrom(episode: Episode, ancestor: Episode): boolean {
    let above: Episode | undefined = episode;
    while (above && above.entityId !== ancestor.entityId) above = parents.get(above);
    return above !== undefined;
  }

  let open: Spawner[] = [];
  let next = 0;
  for (const episode of episodes) {
    const { timeNs } = episode.first;
    for (let due = spawners[next]; due && due.first.timeNs <= timeNs; due = spawners[++next]) open.push(due);
    open = open.filter(({ span }) => span.endNs === null || span.endNs >= timeNs).slice(-MAX_CANDIDATES);
    const possible = open.filter(({ owner }) => !descendsFrom(owner, episode));
    const cast = possible.find((each) => each.isCast && !each.child);
    const gates = possible.filter((each) => !each.isCast && (!cast || each.owner === cast.owner));
    const spawning = gates.filter(({ span }) => SPAWNING_GATE.test(span.name));
    const gate = spawning.find((each) => !each.child) ?? spawning.at(-1) ?? gates.at(-1);
    const parent = (gate ?? cast)?.owner;
    if (!parent) continue;
    parents.set(episode, parent);
    for (const spawner of [gate, cast]) if (spawner) spawner.child = episode;
    const { span } = episode;
    span.parentId = gate?.span.id ?? cast?.span.parentId ?? null;
    span.attributes = {
      ...cast?.span.attributes,
      ...span.attributes,
      'cantrip.entity_id': episode.entityId,
      'spanledger.delegated_by': parent.entityId,
    };
    // A child that crashes sends no stop of its own.
    if (!episode.stop && cast?.close)
      Object.assign(span, { endNs: cast.span.endNs, status: cast.span.status, error: cast.span.error });
  }
  return spawners;
}

function pricingOf(setting: string): Pricing {
  const [, provider = null, model = null] = /^(?:([^/]+)\/)?(.+)$/.exec(setting) ?? [];
  return { provider, model };
}

export const cantrip: Deriver = {
  usualOrder: [
    ...OPENINGS,
    'cantrip.fold.trigger',
    'cantrip.usage',
    'cantrip.gate.start',
    'cantrip.child.start',
    'cantrip.ward.child_rejected',
    'cantrip.child.stop',
    'cantrip.compile_and_load',
    'cantrip.redact.hit',
    'cantrip.gate.stop',
    'cantrip.code.eval',
    'cantrip.bash.eval',
    'cantrip.loom.persist_error',
    'cantrip.turn.stop',
    'cantrip.ward.truncate',
    STOP,
  ],

  derive(events, { runId, settings }) {
    const traceId = toTraceId(runId);
    const pricing = pricingOf(settings.cantrip.model);
    const known = events.filter((event) => cantrip.usualOrder.includes(event.type));
    const episodes = splitIntoEpisodes(known).map((each) => readEpisode(each, traceId, pricing));
    for (const { isCast, child, owner, span } of adoptChildren(episodes)) if (isCast && !child) owner.inner.push(span);
    const spans = episodes.flatMap(({ entityId, span, inner }) =>
      [span, ...inner].map((each) => ({ ...each, agentId: entityId })),
    );
    return { spans, declarations: [{ traceId, externalId: externalIdOf(runId, traceId) }] };
  },
};
