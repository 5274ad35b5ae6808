import { readFileSync } from 'node:fs';
import { codeOf, messageOf } from '../model/errors.js';
import { decodeText } from '../wire/text-encoding.js';
import { wrongSettings } from './check.js';

/** The text of a file that a setting names, however it was saved. */
export function readNamedFile(setting: string, path: string): string {
  try {
    return decodeText(readFileSync(path)).replace(/\r\n?/g, '\n').trim();
  } catch (error) {
    const problem = codeOf(error) === 'ENOENT' ? 'does not exist' : `cannot be read (${messageOf(error)})`;
    throw wrongSettings(`${setting} names ${path}, which ${problem}`);
  }
}
