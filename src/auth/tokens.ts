import { createHash, timingSafeEqual } from 'node:crypto';
import { wrongSettings } from '../config/check.js';
import { readNamedFile } from '../config/named-file.js';
import type { Settings } from '../config/settings.js';
import type { Role } from '../model/caller.js';
import { DEFAULT_ORG } from '../model/ids.js';

export interface Token {
  name: string;
  role: Role;
  org: string;
  /** Digests are of one length, so comparing them does not tell the secret's. */
  digest: Buffer;
}

type Declared = Settings['auth']['tokens'][number];

function digestOf(secret: string): Buffer {
  return createHash('sha256').update(secret).digest();
}

function secretOf(setting: string, { token, token_file }: Declared): string {
  if (token && token_file) throw wrongSettings(`${setting} has both token and token_file: keep one`);
  if (!token && !token_file) throw wrongSettings(`${setting} needs a token or a token_file`);
  const source = `${setting}.${token ? 'token' : 'token_file'}`;
  const secret = token ? token.trim() : readNamedFile(source, token_file);
  if (!secret) throw wrongSettings(`${source} holds no token`);
  if (/[^\x20-\x7e]/.test(secret)) throw wrongSettings(`${source} must hold one line of ASCII, to fit in a header`);
  return secret;
}

export function readTokens({ token, token_file, tokens }: Settings['auth']): Token[] {
  const declared = new Map(tokens.map((each, index) => [`auth.tokens[${index}]`, each]));
  if (token || token_file) declared.set('auth', { name: 'admin', role: 'admin', org: DEFAULT_ORG, token, token_file });
  const settingOfSecret = new Map<string, string>();
  return [...declared].map(([setting, each]) => {
    const secret = secretOf(setting, each);
    const twin = settingOfSecret.get(secret);
    if (twin) throw wrongSettings(`${setting} has the same token as ${twin}: give each its own`);
    settingOfSecret.set(secret, setting);
    return { name: each.name, role: each.role, org: each.org, digest: digestOf(secret) };
  });
}

/** Compares with every token, so that the time taken says nothing of which one matched, or how nearly. */
export function findToken(tokens: Token[], secret: string): Token | undefined {
  const digest = digestOf(secret);
  return tokens.filter((token) => timingSafeEqual(token.digest, digest))[0];
}
