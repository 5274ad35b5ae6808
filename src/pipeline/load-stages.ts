import type { Settings } from '../config/settings.js';
import { catalogueDate, loadProviders } from '../pricing/load-catalogue.js';
import { createStages, type Stages } from './stages.js';

/** Reads the price catalogue. */
export async function loadStages(settings: Settings, pseudonymKey: string): Promise<Stages> {
  const { catalogue } = settings.pricing;
  const providers = await loadProviders(catalogue);
  return createStages({ settings, providers, catalogueDate: await catalogueDate(catalogue), pseudonymKey });
}
