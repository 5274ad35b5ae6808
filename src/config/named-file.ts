import { readFileSync } from 'node:fs';
import { codeOf, messageOf } from '../model/errors.js';
import { decodeText } from '../wire/text-encoding.js';
import { wrongSettings } from './check.js';

/** The text of a file, however it was saved. `complain` finishes the sentence for one that cannot be read. */
export function readTextFile(path: string, complain: (problem: string) => string): string {
  try {
    return decodeText(readFileSync(path)).replace(/\r\n?/g, '\n');
  } catch (error) {
    const problem = codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${messageOf(error)})`;
    throw wrongSettings(complain(problem));
  }
}

/** The text of a file that a setting names. */
export function readNamedFile(setting: string, path: string): string {
  return readTextFile(path, (problem) => `${setting} names ${path}, which ${problem}`).trim();
}
