import { BEDROCK_REGION, BEDROCK_VENDOR, isBedrockId, providerId } from '../model/providers.js';

/** One way to read a model id: this model, at this provider. */
export interface ModelName {
  provider: string | undefined;
  model: string;
}

/** Wrappings that hold a public model id. An application profile or a provisioned model holds none. */
const WRAPPINGS = [
  /^arn:aws[\w-]*:bedrock:[^:]*:[^:]*:(?:foundation-model|inference-profile)\//,
  /^(?:projects\/[^/]+\/locations\/[^/]+\/)?publishers\/[^/]+\/models\//,
  /\s*\[[^\]]*\]$/,
];

/** Path segments that say how a call was routed, and nothing of whose price it has. */
const ROUTES =
  /^(litellm(_proxy)?|models|converse|invoke|responses|(vercel(_ai)?_)?gateway|vercel|helicone|portkey|@(?!cf$).+)$/;

/** What marks a snapshot of a model, and not another model. */
const SNAPSHOTS = [/-v\d+(?::\w+)+$/, /@[\w-]+$/, /-20\d\d-?\d\d-?\d\d$/, /-latest$/];

/** The id as sent, and then without each router's prefix in turn. A prefix that names a provider says who bills. */
function withoutPrefixes(name: ModelName, isProvider: (id: string) => boolean): ModelName[] {
  const model = WRAPPINGS.reduce((id, wrapping) => id.replace(wrapping, ''), name.model);
  const names = [{ provider: isBedrockId(model) ? 'aws' : name.provider, model }];
  const [, prefix, rest] = /^([^/:]+)[/:](.+)$/.exec(model) ?? [];
  if (prefix === undefined || rest === undefined) return names;
  if (ROUTES.test(prefix)) return [...names, ...withoutPrefixes({ provider: name.provider, model: rest }, isProvider)];
  const provider = providerId(prefix);
  // An unknown prefix may be somebody's fine-tune of the model after it.
  return isProvider(provider) ? [...names, ...withoutPrefixes({ provider, model: rest }, isProvider)] : names;
}

function withoutMarks(name: ModelName, marks: RegExp[]): ModelName[] {
  const names = [name];
  let { model } = name;
  for (const mark of marks) {
    if (!mark.test(model)) continue;
    model = model.replace(mark, '');
    names.push({ provider: name.provider, model });
  }
  return names;
}

/** The readings of a model id in lower case, the most exact first. None of them is another model. */
export function readingsOf(name: ModelName, isProvider: (id: string) => boolean): ModelName[] {
  return withoutPrefixes(name, isProvider).flatMap((bare) => withoutMarks(bare, SNAPSHOTS));
}

/** Further readings for configured prices only. In the catalogue, a Bedrock region has its own price. */
export function withoutBedrockMarks(name: ModelName): ModelName[] {
  return isBedrockId(name.model) ? withoutMarks(name, [BEDROCK_REGION, BEDROCK_VENDOR]) : [name];
}
