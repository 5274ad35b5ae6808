import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Gate } from '../auth/gate.js';
import { Refusal } from '../model/errors.js';
import { packagePath } from '../package.js';

const ASSET_TYPES = {
  'page.js': 'text/javascript',
  'page.css': 'text/css',
  'icon.svg': 'image/svg+xml',
  'licences.txt': 'text/plain',
};

const HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-cache',
  Vary: 'Accept-Encoding',
};

interface PageFile {
  text: string;
  gzipped: Buffer;
  etag: string;
}

async function readBuilt(name: string, edit: (text: string) => string): Promise<PageFile> {
  const built = await readFile(packagePath(`dist/ui/${name}`), 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    throw new Refusal('validation.not_found', 'The web page is not built. Run "npm run build".');
  });
  const text = edit(built);
  const etag = `W/"${createHash('sha256').update(text).digest('base64url')}"`;
  return { text, etag, gzipped: await promisify(gzip)(text) };
}

function fileHandler(name: string, type: string, edit = (text: string) => text) {
  let file: PageFile | undefined;
  return async ({ headers }: FastifyRequest, reply: FastifyReply) => {
    file ??= await readBuilt(name, edit);
    reply.headers({ ...HEADERS, ETag: file.etag });
    if (headers['if-none-match'] === file.etag) return reply.code(304).send();
    reply.type(`${type}; charset=utf-8`);
    if (!/\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(String(headers['accept-encoding']))) return file.text;
    return reply.header('Content-Encoding', 'gzip').send(file.gzipped);
  };
}

export function addWebPage(app: FastifyInstance, gate: Gate): void {
  const options = { schema: { hide: true }, config: { access: 'open' } } as const;
  // Told beforehand, the page asks for a token without first leaving a refusal in the audit trail.
  const open = fileHandler('index.html', 'text/html');
  const guarded = fileHandler('index.html', 'text/html', (html) => html.replace('<html ', '<html data-needs-token '));
  app.get('/', options, (request, reply) => (gate.policy.tokens.length > 0 ? guarded : open)(request, reply));
  for (const [name, type] of Object.entries(ASSET_TYPES)) app.get(`/assets/${name}`, options, fileHandler(name, type));
}
