import type { Settings } from '../config/settings.js';
import { loadProviders } from '../pricing/load-catalogue.js';
import type { Logger } from '../runtime/logger.js';
import { createStages, type Stages } from './stages.js';

/** Reads the price catalogue. Each warning is logged once, whichever threads meet its cause. */
export async function loadStages(settings: Settings, log: Logger, pseudonymKey: string): Promise<Stages> {
  const warned = new Set<string>();
  const providers = await loadProviders(settings.pricing.catalogue);
  return createStages({ settings, providers, pseudonymKey }, (model, message) => {
    if (!warned.has(model)) log.warn({ model }, message);
    warned.add(model);
  });
}
