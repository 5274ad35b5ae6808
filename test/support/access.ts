import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { settingsFrom } from '../../src/config/load.js';
import { clientOf } from './client.js';

export const secretOf = (org, role) => `s3cret-${org}-${role}`;
export const bearer = (secret) => ({ authorization: `Bearer ${secret}` });

/** A token of each role for each of two organisations, named as `acme-viewer`. */
export const TOKENS = ['acme', 'globex'].flatMap((org) =>
  ['ingest', 'viewer', 'admin'].map((role) => ({ name: `${org}-${role}`, token: secretOf(org, role), role, org })),
);

export const clientAs = (daemon, org, role) => clientOf(daemon, bearer(secretOf(org, role)));

/** Reloads a test daemon with what a settings file would hold. */
export function reloadWith(daemon, settings) {
  const database = { url: daemon.database.url, commit_timeout_ms: 30_000 };
  const listeners = { grpc: { port: 0, ...settings.grpc }, http: { port: 0, ...settings.http } };
  return daemon.reload(settingsFrom({ ...settings, database, ...listeners }, {}));
}

/** One request on a connection of its own, once its answer has begun. Unlike fetch it sends any header as given. */
export async function open(url, { body, ...options } = {}) {
  const request = (url.startsWith('https') ? httpsRequest : httpRequest)(url, { agent: false, ...options });
  const [response] = await once(request.end(body), 'response');
  return response.on('error', () => {});
}

export async function send(url, options?) {
  const response = await open(url, options);
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}
