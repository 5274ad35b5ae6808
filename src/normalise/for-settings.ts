import type { Dialect } from './dialect.js';
import { configuredDialect, type DialectOptions } from './dialects/configured.js';
import { DIALECTS } from './dialects/index.js';
import { createNormaliser, type Normaliser } from './normaliser.js';

export interface NormaliserOptions {
  dialect: DialectOptions;
  capture: { verbose: boolean };
}

export const dialectsFor = (settings: NormaliserOptions): Dialect[] => [
  configuredDialect(settings.dialect),
  ...DIALECTS,
];

export function normaliserFor(settings: NormaliserOptions): Normaliser {
  return createNormaliser(dialectsFor(settings), settings.capture.verbose);
}
