import type { Settings } from '../config/settings.js';
import { DIALECTS } from './dialects/index.js';
import { createNormaliser, type Normaliser } from './normaliser.js';

export function normaliserFor(_settings: Settings): Normaliser {
  return createNormaliser(DIALECTS);
}
