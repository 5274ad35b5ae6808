import type { Settings } from '../config/settings.js';
import { configuredDialect } from './dialects/configured.js';
import { DIALECTS } from './dialects/index.js';
import { createNormaliser, type Normaliser } from './normaliser.js';

export function normaliserFor(settings: Settings): Normaliser {
  return createNormaliser([configuredDialect(settings.dialect), ...DIALECTS], settings.capture.verbose);
}
