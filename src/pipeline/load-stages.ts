import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../config/settings.js';
import { catalogueDate, loadProviders } from '../pricing/load-catalogue.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import { createStages, type Stages } from './stages.js';

/** Reads the price catalogue. */
export async function loadStages(settings: Settings, pseudonymKey: string): Promise<Stages> {
  const { catalogue } = settings.pricing;
  const providers = await loadProviders(catalogue);
  return createStages({ settings, providers, catalogueDate: await catalogueDate(catalogue), pseudonymKey });
}

/** Gives the stages of the settings in force, through every reload. */
export async function keepStages(lifecycle: Lifecycle, pseudonymKey: string): Promise<() => Stages> {
  let stages = await loadStages(lifecycle.inForce(), pseudonymKey);
  lifecycle.onReload(async (settings, changed) => {
    const next = await loadStages(settings, pseudonymKey);
    if (!isDeepStrictEqual(stages.recipe.providers, next.recipe.providers)) changed.add('pricing.catalogue');
    return () => {
      stages = next;
    };
  });
  return () => stages;
}
