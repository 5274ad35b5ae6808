// The agents of an imagined company that runs online shops for its customers.

export interface Agent {
  id: string;
  instructions: string;
  provider: string;
  model: string;
  /** Of its instructions and tool definitions, which is the part that stays cached between conversations. */
  promptTokens: number;
  /** Anthropic charges for writing to its cache, and the others do not. */
  cache: 'written' | 'automatic' | 'none';
  thinkingTokens?: number;
  tokensPerSecond: number;
  /** The usual score of its answers, where a judge reads them. */
  helpfulness?: number;
}

export const support: Agent = {
  id: 'support',
  instructions: 'You help customers of an outdoor shop. Look facts up, be brief, and hand refunds to billing.',
  provider: 'anthropic',
  model: 'claude-sonnet-5-5',
  promptTokens: 6200,
  cache: 'written',
  tokensPerSecond: 75,
  helpfulness: 0.88,
};

/** A trial of a cheaper model, whose answers turn out worse. */
export const cheaperSupport: Agent = { ...support, model: 'claude-haiku-4-5', tokensPerSecond: 160, helpfulness: 0.7 };

/** Its long style guide is never cached. */
export const copywriter: Agent = {
  id: 'copywriter',
  instructions: "You write product descriptions in the shop's own voice, by its style guide.",
  provider: 'anthropic',
  model: 'claude-opus-5-5',
  promptTokens: 24_000,
  cache: 'none',
  tokensPerSecond: 70,
};

export const billing: Agent = {
  id: 'billing',
  instructions: 'You check charges and issue refunds of up to $500. Confirm each one against the payment record.',
  provider: 'openai',
  model: 'gpt-5.4-mini',
  promptTokens: 2400,
  cache: 'automatic',
  tokensPerSecond: 140,
};

export const coder: Agent = {
  id: 'coder',
  instructions: 'You work in the storefront repository. Read before you edit, and run the tests before you answer.',
  provider: 'anthropic',
  model: 'claude-opus-5-5',
  promptTokens: 18_500,
  cache: 'written',
  thinkingTokens: 420,
  tokensPerSecond: 70,
};

export const analyst: Agent = {
  id: 'analyst',
  instructions: 'You answer questions about the business from the warehouse. Give figures, and say what they rest on.',
  provider: 'openai',
  model: 'gpt-5.5',
  promptTokens: 8800,
  cache: 'automatic',
  thinkingTokens: 640,
  tokensPerSecond: 110,
};

export const researcher: Agent = {
  id: 'researcher',
  instructions: 'You research a question on the web, and sum up what the sources agree on.',
  provider: 'gcp.gemini',
  model: 'gemini-3.5-flash',
  promptTokens: 3100,
  cache: 'automatic',
  thinkingTokens: 260,
  tokensPerSecond: 190,
};

export const triage: Agent = {
  id: 'triage',
  instructions: 'You label incoming mail with a queue and a priority.',
  provider: 'anthropic',
  model: 'claude-haiku-4-5',
  promptTokens: 900,
  cache: 'none',
  tokensPerSecond: 160,
};

/** Its model is the shop's own, so no catalogue has a price for it. */
export const moderator: Agent = {
  id: 'moderator',
  instructions: 'You decide whether a product review may be published.',
  provider: 'self-hosted',
  model: 'review-guard-8b',
  promptTokens: 650,
  cache: 'none',
  tokensPerSecond: 220,
};
