import { priceSettings } from '../format/price-settings.js';
import { Snippet } from './snippet.js';

export function PriceAdvice({ models }: { models: Parameters<typeof priceSettings>[0] }) {
  return (
    <>
      <p>
        Add this to the daemon’s settings, with each <code>RATE</code> in dollars per million tokens:
      </p>
      <Snippet text={priceSettings(models)} />
      <p>
        Reload or restart the daemon. Then <code>spanledger reprice</code> prices the calls that are already stored.
      </p>
    </>
  );
}
