export const ROLES = ['ingest', 'viewer', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** What a route or a gRPC method asks of its caller. `open` needs no token, and `any` one of any role. */
export type Access = 'open' | 'any' | 'write' | 'read' | 'admin';

export function rolesFor(need: Access): readonly Role[] {
  if (need === 'admin') return ['admin'];
  if (need === 'write') return ['ingest', 'admin'];
  return need === 'read' ? ['viewer', 'admin'] : ROLES;
}

export function mayHave(role: Role, need: Access): boolean {
  return rolesFor(need).includes(role);
}

/** Who a request comes from. Everything that it reads or writes belongs to `org`. */
export interface Caller {
  org: string;
  /** The token's name; null where no token is needed. */
  name: string | null;
  role: Role;
  ipAddress: string | null;
  userAgent: string | null;
}
