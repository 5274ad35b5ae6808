import { priceSettings } from '../format/price-settings.js';
import { SettingsAdvice } from './settings-advice.js';

export function PriceAdvice({ models }: { models: Parameters<typeof priceSettings>[0] }) {
  return (
    <>
      <p>
        Add this to the settings, with each <code>RATE</code> in dollars per million tokens. Leave out a cache rate that
        the provider does not have.
      </p>
      <SettingsAdvice text={priceSettings(models)} />
      <p>
        After that, <code>npx spanledger reprice</code> with the same <code>--config</code> prices the calls that are
        already stored.
      </p>
    </>
  );
}
