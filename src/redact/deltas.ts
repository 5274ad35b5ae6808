// A streamed text comes a few characters to an event, so a secret in it is whole in none of them.

import { groupBy } from '../model/group-by.js';
import type { RunEvent } from '../model/run-event.js';
import { isJsonObject, type JsonObject } from '../model/value.js';
import { type Finding, MARKER } from './rule.js';
import type { Scrubber } from './scrubber.js';
import { tokenFormats } from './token-formats.js';

const STREAMED = /delta|chunk|token/;
const HOLDS_TEXT = /(?:^|_)(?:delta|text|content|chunk|partial_json|thinking)$/;
/** What a secret that reaches the end of one piece may go on with. A key in PEM has line breaks. */
const REST_OF_SECRET = /(?:[^\s"'`,;)\]}<]|\r?\n(?![\s]))*/y;
/** Stands in for the pieces to come, so that a token is known by its prefix, before any of it is passed on. */
const TO_COME = 'A1'.repeat(40);

interface Piece {
  event: RunEvent;
  holder: JsonObject;
  key: string;
  field: string;
  start: number;
  text: string;
}

export const isDelta = ({ type }: RunEvent): boolean => STREAMED.test(type);

function piecesOf(event: RunEvent, holder = event.data, path = 'data'): Piece[] {
  return Object.entries(holder).flatMap(([key, text]) => {
    const field = `${path}.${key}`;
    if (isJsonObject(text)) return piecesOf(event, text, field);
    if (Array.isArray(text)) {
      return text.flatMap((item, at) => (isJsonObject(item) ? piecesOf(event, item, `${field}[${at}]`) : []));
    }
    return typeof text === 'string' && HOLDS_TEXT.test(key) ? [{ event, holder, key, field, start: 0, text }] : [];
  });
}

const endsInSecret = ({ event, field, text }: Piece) =>
  event.redactedFields.includes(field) && (text === '' || text.endsWith(MARKER));

function secretsAcross(pieces: Piece[], joined: string, scrubber: Scrubber): Finding[] {
  const found = scrubber.secretsIn(joined);
  const begun: Finding[] = [];
  for (const rule of tokenFormats) rule.find(joined + TO_COME, begun);
  for (const { start, end } of begun) if (start < joined.length && end > joined.length) found.push({ start, end });
  let reached = 0;
  for (const piece of pieces.filter(endsInSecret)) {
    const end = piece.start + piece.text.length;
    if (end < reached) continue;
    REST_OF_SECRET.lastIndex = end;
    reached = end + (REST_OF_SECRET.exec(joined)?.[0].length ?? 0);
    found.push({ start: piece.text === '' ? end : end - MARKER.length, end: reached });
  }
  return found;
}

/** The piece in which a secret starts gets the marker, and the others lose their part of it. */
function redactStream(pieces: Piece[], scrubber: Scrubber): Piece[] {
  let joined = '';
  for (const piece of pieces) {
    piece.start = joined.length;
    joined += piece.text;
  }
  const found = secretsAcross(pieces, joined, scrubber);
  if (found.length === 0) return [];
  const isSecret = new Uint8Array(joined.length);
  for (const { start, end } of found) isSecret.fill(1, start, end);
  return pieces.filter((piece, index) => {
    const { start, text, holder, key } = piece;
    const before = pieces[index - 1];
    let isInside = isSecret[start - 1] === 1 || (before !== undefined && endsInSecret(before));
    let clean = '';
    for (let at = 0; at < text.length; at++) {
      if (!isSecret[start + at]) clean += text[at];
      else if (!isInside) clean += MARKER;
      isInside = isSecret[start + at] === 1;
    }
    holder[key] = clean;
    return clean !== text;
  });
}

/** Redacts, in place, what lies across these events of one run, which are in order. Returns those that changed. */
export function redactAcrossDeltas(events: RunEvent[], scrubber: Scrubber): Set<RunEvent> {
  const all = events.filter(isDelta).flatMap((event) => piecesOf(event));
  const streams = groupBy(all, ({ event: { type, data }, field }) =>
    JSON.stringify([type, field, data.channel, data.tool_call_id, data.index ?? data.block_index]),
  );
  const changed = Array.from(streams.values()).flatMap((pieces) => redactStream(pieces, scrubber));
  for (const { event, field } of changed) if (!event.redactedFields.includes(field)) event.redactedFields.push(field);
  return new Set(changed.map(({ event }) => event));
}
