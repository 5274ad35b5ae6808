import { resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { GROWTH } from './probes/reads.js';
import { SCENARIOS } from './scenarios/index.js';
import { SPANS_PER_REQUEST } from './workload.js';

/** What is measured apart from the rounds. Half load is half of what `standard` reaches. */
const PROBES = [{ name: 'startup' }, { name: 'reads' }, { name: 'latency', baseline: 'standard' }];
const CHOICES = [...SCENARIOS, ...PROBES];

const wholeNumber = (least, step) => (text) => {
  const value = Number(text);
  if (value >= least && value % step === 0) return value;
  throw new InvalidArgumentError(
    `It must be ${step > 1 ? `a multiple of ${step}` : 'a whole number'}, at least ${least}.`,
  );
};

function withBaselines(name) {
  const { baseline } = CHOICES.find((choice) => choice.name === name);
  return baseline ? [name, ...withBaselines(baseline)] : [name];
}

/** The flags, with `scenarios` as the set of all that is to be measured. */
export function readOptions() {
  // A split trace needs two requests.
  const fewestSpans = 2 * SPANS_PER_REQUEST;
  const spanCount = wholeNumber(fewestSpans, SPANS_PER_REQUEST);
  const storedCount = wholeNumber(GROWTH * fewestSpans, GROWTH * fewestSpans);
  const names = CHOICES.map(({ name }) => name);
  const command = new Command('npm run bench --')
    .addOption(new Option('--scenarios <names...>', 'only these, each beside its baseline').choices(names))
    .option('--rounds <count>', 'measured rounds, after one warm-up', wholeNumber(1, 1), 5)
    .option('--spans <count>', 'spans in each round', spanCount, 100_000)
    .option('--prompt-spans <count>', 'spans in a round with 20 KB prompts', spanCount, 20_000)
    .option('--peer-spans <count>', 'spans in a round of Phoenix or MLflow', spanCount, 2000)
    .option('--jaeger-spans <count>', 'spans in a round of Jaeger (default: as --spans)', spanCount)
    .option('--stored <count>', 'spans in the large database of full and reads', storedCount, 5_000_000)
    .option('--latency-seconds <count>', 'how long half load is offered', wholeNumber(1, 1), 20);
  const peers = SCENARIOS.filter(({ program }) => program);
  for (const [flag, program] of new Map(peers.map((peer) => [peer.flag, peer.program])))
    command.option(`--${flag} <path>`, program, (path) => resolve(path));

  const options = command.parse().opts();
  const absent = new Map(peers.flatMap(({ name, flag }) => (options[flag] ? [] : [[name, flag]])));
  const chosen = options.scenarios ?? names.filter((name) => !absent.has(name));
  for (const [name, flag] of absent)
    if (chosen.includes(name)) command.error(`To measure ${name}, give --${flag} <path>.`);
  return { ...options, scenarios: new Set(chosen.flatMap(withBaselines)) };
}
