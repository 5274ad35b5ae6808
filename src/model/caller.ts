export const ROLES = ['ingest', 'viewer', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** What a route or a gRPC method asks of its caller. */
export type Access = 'open' | 'write' | 'read' | 'admin';

/** Who a request comes from. Everything that it reads or writes belongs to `org`. */
export interface Caller {
  org: string;
  /** The token's name; null where no token is needed. */
  name: string | null;
  role: Role;
  ipAddress: string | null;
  userAgent: string | null;
}
