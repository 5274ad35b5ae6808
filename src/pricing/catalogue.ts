import type { Provider } from '@pydantic/genai-prices';
import { matches } from './catalogue-match.js';
import type { ModelName } from './model-id.js';
import { type Tariff, tariffOf } from './tariff.js';

/** Their client libraries are used to reach other makers' models too, so their name alone does not say who bills. */
const API_STYLES = new Set(['openai', 'anthropic', 'google', 'azure']);

/** They run on the user's own hardware, where no list price applies. */
const SELF_HOSTED = /^(ollama|(hosted_)?vllm|llama[._-]?cpp|lm[_-]?studio|llamafile|local(ai)?|sglang)/;

/** Asked in turn about a model whose name does not give its maker away, as embedding models' names do not. */
const MAKERS = ['openai', 'google', 'cohere', 'mistral', 'perplexity'];

/** List prices, by provider and model. */
export class Catalogue {
  private readonly byId: Map<string, Provider>;

  constructor(private readonly providers: Provider[]) {
    this.byId = new Map(providers.map((provider) => [provider.id, provider]));
  }

  knowsProvider(id: string): boolean {
    return this.byId.has(id);
  }

  /** What the named provider charges for the first reading that it lists, or else what the model's maker does. */
  find(readings: ModelName[]): Tariff | undefined {
    if (readings.some(({ provider }) => SELF_HOSTED.test(provider ?? ''))) return undefined;
    for (const sellersOf of [this.namedSellers, this.makers]) {
      for (const reading of readings) {
        for (const seller of sellersOf.call(this, reading)) {
          const model = seller?.models.find(
            ({ id, match }) => id.toLowerCase() === reading.model || matches(match, reading.model, true),
          );
          if (!seller || !model) continue;
          const isBorrowed = this.provider(reading.provider)?.fallback_model_providers?.includes(seller.id);
          return tariffOf(seller.id, model, isBorrowed === true);
        }
      }
    }
    return undefined;
  }

  private provider(name: string | undefined): Provider | undefined {
    if (name === undefined) return undefined;
    return this.byId.get(name) ?? this.providers.find(({ provider_match: rule }) => rule && matches(rule, name, false));
  }

  private namedSellers({ provider: name }: ModelName): (Provider | undefined)[] {
    const provider = this.provider(name);
    return [provider, ...(provider?.fallback_model_providers ?? []).map((id) => this.byId.get(id))];
  }

  private makers({ provider: name, model }: ModelName): (Provider | undefined)[] {
    const host = this.provider(name);
    // A host sets its own price for an open model, so the maker's would be a guess. Claude has one list price.
    if (host && !API_STYLES.has(host.id) && !model.startsWith('claude-')) return [];
    const maker = this.providers.find(({ model_match: rule }) => rule && matches(rule, model, false));
    return maker ? [maker] : MAKERS.map((id) => this.byId.get(id));
  }
}
