import type { Settings } from '../config/settings.js';
import type { Dialect } from './dialect.js';
import { configuredDialect } from './dialects/configured.js';
import { DIALECTS } from './dialects/index.js';
import { createNormaliser, type Normaliser } from './normaliser.js';

export const dialectsFor = (settings: Settings): Dialect[] => [configuredDialect(settings.dialect), ...DIALECTS];

export function normaliserFor(settings: Settings): Normaliser {
  return createNormaliser(dialectsFor(settings), settings.capture.verbose);
}
