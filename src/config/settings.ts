import { oneOf, section, text, type ValueOf } from './declare.js';
import { accessSettings } from './sections/access.js';
import { dialectSettings } from './sections/dialects.js';
import { exportSettings } from './sections/export.js';
import { labelSettings } from './sections/labels.js';
import { limitSettings } from './sections/limits.js';
import { listenerSettings } from './sections/listeners.js';
import { observeSettings } from './sections/observe.js';
import { pricingSettings } from './sections/pricing.js';
import { privacySettings } from './sections/privacy.js';
import { runEventSettings } from './sections/run-events.js';
import { storageSettings } from './sections/storage.js';

export const SettingsSchema = section({
  ...storageSettings,
  ...listenerSettings,
  ...accessSettings,
  ...privacySettings,
  ...pricingSettings,
  ...dialectSettings,
  ...labelSettings,
  ...exportSettings,
  ...runEventSettings,
  ...observeSettings,
  ...limitSettings,
  log: section({
    level: oneOf('The least serious record that is written.', ['debug', 'info', 'warn', 'error', 'silent'], 'info'),
    env: text('The `env` field of every record.', 'production'),
  }),
});

export type Settings = ValueOf<typeof SettingsSchema>;
