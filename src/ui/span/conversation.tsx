import { useState } from 'preact/hooks';
import { plural } from '../format/numbers.js';
import { LongText } from '../parts/long-text.js';
import { useDaemonStatus } from '../shell/daemon-status.js';
import { messageOf, messagesIn, type Part } from './messages.js';

const LATEST_SHOWN = 8;

function PartText({ part }: { part: Part }) {
  const isData = part.kind === 'call' || /^(\{\s*"|\[\s*[{"])/.test(part.text);
  return (
    <div class={`part ${part.kind}`}>
      {part.kind === 'thinking' && <b>Thinking </b>}
      {part.kind === 'call' && <b>Calls {part.name} </b>}
      <span class={isData ? 'code' : undefined}>
        <LongText text={part.text} />
      </span>
    </div>
  );
}

function MissingInput() {
  if (useDaemonStatus()?.capture === 'verbose') {
    return <p class="muted">No input was recorded: none was sent, or it came before verbose mode was on.</p>;
  }
  return (
    <p class="muted">
      The input was not recorded. Verbose mode records it: set <code>capture.verbose: true</code> or{' '}
      <code>SPANLEDGER_TRACE_VERBOSE=1</code>.
    </p>
  );
}

interface ConversationProps {
  input: string | null;
  output: string | null;
  /** Who speaks where the text names nobody. */
  speakers?: [input: string, output: string];
}

export function Conversation({ input, output, speakers = ['user', 'assistant'] }: ConversationProps) {
  const [isWhole, setWhole] = useState(false);
  const messages = input && speakers[0] === 'user' ? messagesIn(input) : [];
  if (input && messages.length === 0) messages.push(messageOf(speakers[0], input));
  if (output) messages.push(messageOf(speakers[1], output));
  const hidden = isWhole || messages.length <= LATEST_SHOWN + 2 ? 0 : messages.length - LATEST_SHOWN;
  return (
    <>
      {input === null && <MissingInput />}
      {hidden > 0 && (
        <button type="button" onClick={() => setWhole(true)}>
          Show {plural(hidden, 'earlier message')}
        </button>
      )}
      {messages.length > 0 && (
        <ol class="conversation stack">
          {messages.slice(hidden).map(({ role, parts }, at) => (
            <li key={hidden + at} data-role={role}>
              <span class="role">{role}</span>
              {parts.map((part, index) => (
                <PartText key={index} part={part} />
              ))}
            </li>
          ))}
        </ol>
      )}
    </>
  );
}
