import type { Settings } from '../config/settings.js';

/** Whether an organisation may know of the whole daemon, whose counts would tell it how busy the others are. */
export function isOperator({ auth, metrics }: Settings, org: string): boolean {
  const isAlone = !auth.token && !auth.token_file && auth.tokens.every((token) => token.org === org);
  return isAlone || org === metrics.operator_org;
}
