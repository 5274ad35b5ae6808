import { isJsonObject, type Json, type JsonObject, type Value } from '../../model/value.js';
import { embeddedJson } from '../span-view.js';
import { jsonText, MAX_DEPTH } from './parts.js';

/** Text can be anything, so it stays only under keys that are known to name a choice. */
const CHOICE =
  /(^|_)(model|model_?name|type|effort|mode|tier|format|verbosity|tool_choice|provider|geo)$|[a-z](Id|Tier|Effort)$/;
/** Even the keys and numbers beneath these are content. */
const CONTENT =
  /tools?$|functions?|schema|messages?$|prompt$|^input$|instruction|^args$|arguments|variables|output_object/i;

function pruned(object: JsonObject, depth: number): JsonObject {
  const kept = Object.entries(object).flatMap(([key, value]): [string, Json][] => {
    if (typeof value === 'string') return CHOICE.test(key) ? [[key, value]] : [];
    if (typeof value !== 'object' || value === null) return [[key, value]];
    if (Array.isArray(value)) return value.length === 0 ? [[key, value]] : [];
    return depth < MAX_DEPTH && !CONTENT.test(key) ? [[key, pruned(value, depth + 1)]] : [];
  });
  return Object.fromEntries(kept);
}

/** The settings and counts among parameters or metadata: the value itself if that is all it holds. */
export function settingsOnly(value: Value): Value | undefined {
  const json = embeddedJson(value);
  if (!isJsonObject(json)) return undefined;
  const kept = jsonText(pruned(json, 0));
  return kept === jsonText(json) ? value : kept;
}
