// The bodies that Slack's and Discord's webhooks take.

import { DEFAULT_ORG } from '../model/ids.js';
import { cutToCharacters } from '../model/text.js';
import { sentenceOf } from './event-sentence.js';
import type { HookCall } from './hook-event.js';

export type Chat = 'slack' | 'discord';

/** With its escapes and the link, this stays within Discord's 2,000. */
const MAX_CHARACTERS = 500;
const ZERO_WIDTH_SPACE = '\u200b';
/** Where a mention, a URL, a domain or a Markdown link would take shape. */
const JOINT = /@|:(?=\/)|\.(?=\p{L}{2})|\](?=\()/gu;

/** The chat that a webhook's URL belongs to, if any. */
export function chatAt(address: string): Chat | undefined {
  if (/^https:\/\/hooks\.slack(-gov)?\.com\/services\//i.test(address)) return 'slack';
  if (!/^https:\/\/(\w+\.)?discord(app)?\.com\/api\/(v\d+\/)?webhooks\//i.test(address)) return undefined;
  return /\/slack\/?($|\?)/.test(address) ? 'slack' : 'discord';
}

/** One line that reads the same, but in which no chat finds anything to link or anyone to notify. */
function inert(text: string): string {
  const line = text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]+/gu, ' ');
  const cut = cutToCharacters(line, MAX_CHARACTERS);
  return `${cut.replace(JOINT, `$&${ZERO_WIDTH_SPACE}`)}${cut === line ? '' : '…'}`;
}

export function chatMessage(chat: Chat, call: HookCall, pageUrl: string): object {
  const { text, view } = sentenceOf(call);
  const { org } = call.context;
  const sentence = inert(`${org && org !== DEFAULT_ORG ? `${org}: ` : ''}${text.replace(/\.$/, '')}.`);
  const link = `${pageUrl.replace(/\/+$/, '')}/#${view}`;
  if (chat === 'discord') {
    const content = `${sentence.replace(/[\\*_~`|<>[\]#]/g, '\\$&')}\n[Open in Spanledger](<${link}>)`;
    return { content, allowed_mentions: { parse: [] } };
  }
  const escaped = sentence.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return { text: `${escaped}\n<${link}|Open in Spanledger>`, unfurl_links: false };
}
