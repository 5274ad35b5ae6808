import { readingsOf } from '../../pricing/model-id.js';

/** OpenAI's older snapshots, such as `gpt-4-0613`, and the revision that it bills one embedding model under. */
const OLDER_SNAPSHOT = /-(0[1-9]|1[0-2])[0-3]\d$|-v\d$/;

const isProvider = (id: string) => id === 'openai' || id === 'anthropic';

export interface ModelIdentity {
  /** The same for a model's dated ids, its undated one and its name in a console. */
  family: string;
  /** Set where the id names one snapshot. */
  snapshot?: string;
}

export function identify(name: string): ModelIdentity {
  const id = name.trim().toLowerCase().replaceAll(' ', '-');
  const undated = readingsOf({ provider: undefined, model: id }, isProvider).at(-1)?.model ?? id;
  const family = undated.startsWith('claude-')
    ? undated
        .replaceAll('.', '-')
        .replace(/^claude-(\d(?:-\d)?)-([a-z]+)/, 'claude-$2-$1')
        .replace(/-0$/, '')
    : undated.replace(OLDER_SNAPSHOT, '');
  return { family, snapshot: /[-@](20\d\d-?\d\d-?\d\d|\d{4})$/.exec(id)?.[1]?.replaceAll('-', '') };
}
