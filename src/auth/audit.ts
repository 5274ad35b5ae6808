import type { Audit } from '../model/audit.js';
import type { Logger } from '../observe/logger.js';
import type { Pool } from '../store/database.js';

export function createAudit(_pool: Pool, _log: Logger): Audit {
  return async () => {};
}
