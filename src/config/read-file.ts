import { parseDocument, visit } from 'yaml';
import { messageOf } from '../model/errors.js';
import type { Json } from '../model/value.js';
import { wrongSettings } from './check.js';
import { readTextFile } from './named-file.js';

/** What pasting leaves in a file, and the parser's own message does not name. */
const PASTING_FAULTS = [
  { pattern: /^\s*```/, advice: 'is a Markdown fence: remove it' },
  { pattern: /^\s*\/[/*]/, advice: 'is a comment, which must begin with # here' },
  { pattern: /^[^#]*\u00a0/, advice: 'holds a no-break space: type a plain one' },
];

/** The parser quotes a value that begins with *, | or >, and that may be a token. */
const QUOTED_VALUE = /(?<=alias\)|characters): .*?(?= at line \d|$)/;

function readText(file: string): string {
  const complain = (problem: string) => `The settings file ${file} ${problem}: check --config or SPANLEDGER_CONFIG`;
  // DOS leaves this behind; YAML would take it for text.
  const text = readTextFile(file, complain).replace('\x1a', '');
  // The code page cannot be told, and a guess would name another folder or password. In a comment it does no harm.
  const line = text.split('\n').findIndex((each) => /^(?!\s*#).*[\0\ufffd]/.test(each)) + 1;
  if (line > 0) throw wrongSettings(`Line ${line} of the settings file ${file} is not UTF-8: save the file as UTF-8`);
  return text;
}

function pastingFault(text: string): string | undefined {
  for (const [index, line] of text.split('\n').entries()) {
    const fault = PASTING_FAULTS.find(({ pattern }) => pattern.test(line));
    if (fault) return `line ${index + 1} ${fault.advice}`;
  }
  return undefined;
}

/** Values stay as written, for each setting to convert: YAML would read a token such as 007 or 12e4 as a number. */
function parseSettings(text: string): Json {
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  if (document.errors[0]) throw document.errors[0];
  visit(document, {
    Scalar(_role, node) {
      if (['number', 'boolean'].includes(typeof node.value) && !Number.isNaN(node.value)) node.value = node.source;
    },
  });
  return document.toJS();
}

/** YAML holds JSON, so one parser reads both. */
export function readSettingsFile(file: string): Json {
  const text = readText(file);
  const invalid = (reason?: string) => wrongSettings(`The settings file ${file} is not valid YAML or JSON: ${reason}`);
  let settings: Json;
  try {
    settings = parseSettings(text);
  } catch (error) {
    // The lines after the first quote the file, which may hold secrets.
    const [reason = ''] = messageOf(error).split('\n');
    throw invalid(pastingFault(text) ?? reason.replace(/:$/, '').replace(QUOTED_VALUE, ''));
  }
  if (typeof settings === 'string' && pastingFault(text)) throw invalid(pastingFault(text));
  return settings;
}
