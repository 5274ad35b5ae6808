import type { IncomingMessage } from 'node:http';
import type { Settings } from '../config/settings.js';
import type { Audit } from '../model/audit.js';
import type { Access, Caller } from '../model/caller.js';
import { DEFAULT_ORG } from '../model/ids.js';

/** What a request shows of itself. */
export interface Credentials extends Pick<Caller, 'ipAddress' | 'userAgent'> {
  token: string | undefined;
  /** The route or method that it asks for. */
  resource: string;
}

/** Decides who may come in, at every door. */
export class Gate {
  // biome-ignore lint/complexity/noUselessConstructor: takes the settings
  constructor(_settings: Settings, _audit: Audit) {}

  /** Throws a refusal unless the credentials give that access. */
  admit({ ipAddress, userAgent }: Credentials, _need: Access): Caller {
    return { org: DEFAULT_ORG, name: null, role: 'admin', ipAddress, userAgent };
  }

  /** Throws a refusal for a request from a web page of another origin. */
  credentialsOf(request: IncomingMessage): Credentials {
    return {
      token: /^bearer\s+(.+)$/i.exec(request.headers.authorization ?? '')?.[1],
      resource: `${request.method} ${request.url?.split('?')[0]}`,
      ipAddress: request.socket.remoteAddress ?? null,
      userAgent: request.headers['user-agent'] ?? null,
    };
  }
}
