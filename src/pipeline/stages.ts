import type { Settings } from '../config/settings.js';
import { normaliserFor } from '../normalise/for-settings.js';
import type { Normaliser } from '../normalise/normaliser.js';
import type { Logger } from '../observe/logger.js';
import { loadCatalogue } from '../pricing/load-catalogue.js';
import { createPricer, type Pricer } from '../pricing/pricer.js';
import type { CaptureMode } from '../redact/capture.js';
import { createRedactor, type Redactor } from '../redact/redactor.js';

/** The stages between the wire and the ledger, as the settings shape them. */
export interface Stages {
  normalise: Normaliser;
  redactor: Redactor;
  capture: CaptureMode;
  price: Pricer;
}

export async function createStages(settings: Settings, log: Logger): Promise<Stages> {
  return {
    normalise: normaliserFor(settings),
    redactor: createRedactor(settings),
    capture: settings.capture.verbose ? 'verbose' : 'normal',
    price: createPricer(settings.pricing, await loadCatalogue(settings.pricing.catalogue), log),
  };
}
