// What an event's name says of its fields, be it a span's event, a log record or a run event.
import type { Wording } from './wording.js';

const ABOUT_INPUT =
  /(?:request|config|submit|prompt|input|input_provided|steer\w{0,8}|artifact:write|tool:pre)(?::debug|:raw)?$|^user|^tool\.call/;
const ABOUT_TROUBLE = /error|exception|fail|denied|reject|violation|retry|fallback|throttle|warn|^log$/i;
const EXPLANATION = /^(?:message|msg|reason|details?|description|event)$/;

export const isAboutInput = (name: string): boolean => ABOUT_INPUT.test(name);

/** `isLogLine` is for an event that only carries a line of a log. */
export function wordingInEvent(name: string, isLogLine = false): (key: string, own: Wording) => Wording {
  const explains = isLogLine || ABOUT_TROUBLE.test(name);
  const aboutInput = isAboutInput(name);
  return (key, own) => {
    if (explains && EXPLANATION.test(key)) return 'harmless';
    return aboutInput && own === 'speech' && !key.startsWith('error') ? 'content' : own;
  };
}

const LABEL_OF_AN_AGENT = /^(?:provider_name|service\.name)$/;
const ARGUMENT_OF_AN_AGENT = /(?:^|[._])(?:path|ref|body|content|metadata|context|url|pattern|argv0|command)$/;

/** Each release of a coding agent brings new events, with prompts and arguments under new names. */
export function wordingInCodingAgentEvent(key: string, own: Wording, isInner: boolean): Wording {
  if (isInner || ARGUMENT_OF_AN_AGENT.test(key)) return 'content';
  return own === 'unknown' && !LABEL_OF_AN_AGENT.test(key) ? 'speech' : own;
}
