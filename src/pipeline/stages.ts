import type { Provider } from '@pydantic/genai-prices';
import type { Settings } from '../config/settings.js';
import { normaliserFor } from '../normalise/for-settings.js';
import type { Normaliser } from '../normalise/normaliser.js';
import { Catalogue } from '../pricing/catalogue.js';
import { createPricer, type Pricer } from '../pricing/pricer.js';
import type { CaptureMode } from '../redact/capture.js';
import { createLabeller, type Labeller } from '../redact/labels.js';
import { createRedactor, type Redactor } from '../redact/redactor.js';

/** All that the stages are made from, as plain data, so that another thread can make the same. */
export interface Recipe {
  settings: Settings;
  providers: Provider[];
  catalogueDate: string;
  pseudonymKey: string;
}

/** The stages between the wire and the ledger, as the settings shape them. */
export interface Stages {
  normalise: Normaliser;
  labeller: Labeller;
  redactor: Redactor;
  capture: CaptureMode;
  price: Pricer;
  recipe: Recipe;
}

export function createStages(recipe: Recipe): Stages {
  const { settings, providers, pseudonymKey } = recipe;
  const redactor = createRedactor(settings, pseudonymKey);
  return {
    normalise: normaliserFor(settings),
    labeller: createLabeller(settings.labels, redactor),
    redactor,
    capture: settings.capture.verbose ? 'verbose' : 'normal',
    price: createPricer(settings.pricing, new Catalogue(providers)),
    recipe,
  };
}
