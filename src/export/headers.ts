import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { wrongSettings } from '../config/check.js';
import { codeOf } from '../model/errors.js';
import type { Environment } from '../runtime/proxy.js';
import { decodeText } from '../wire/text-encoding.js';

const REFERENCE = /\$(\$?)\{(?:(env|file):)?([^}]*)\}/g;
/** What both gRPC and HTTP take. */
const NAME = /^[0-9a-z_.-]+$/;
const VALUE = /^[ -~]*$/;

export function readCredentialFile(setting: string, path: string): string {
  try {
    return decodeText(readFileSync(path.replace(/^~(?=\/)/, homedir)));
  } catch (error) {
    throw wrongSettings(`${setting} names the file ${path}, which cannot be read (${codeOf(error)})`);
  }
}

function expand(value: string, setting: string, env: Environment): string {
  return value.replace(REFERENCE, (whole, escaped: string, kind: string | undefined, name: string) => {
    if (escaped) return whole.slice(1);
    const isFile = kind === 'file';
    const found = (isFile ? readCredentialFile(setting, name) : env[name])?.trim();
    if (found) return found;
    const problem = isFile ? `file ${name}, which is empty` : `variable ${name}, which is not set`;
    throw wrongSettings(`${setting} names the ${problem}`);
  });
}

/** Headers with lower-case names, and with the variables and files that they name filled in. */
export function resolveHeaders(given: Record<string, string>, path: string, env: Environment): Record<string, string> {
  const entries = Object.entries(given).map(([name, written]) => {
    const setting = `${path}.${name}`;
    if (!NAME.test(name.toLowerCase())) throw wrongSettings(`${setting} must be named with letters, digits, - _ and .`);
    const value = expand(written, setting, env).trim();
    if (!VALUE.test(value)) throw wrongSettings(`${setting} must be one line of ASCII text`);
    return [name.toLowerCase(), value];
  });
  return Object.fromEntries(entries);
}
