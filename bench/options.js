import { Command, InvalidArgumentError, Option } from 'commander';
import { SCENARIOS } from './scenarios/index.js';
import { SPANS_PER_REQUEST } from './workload.js';

const wholeNumber = (least, step, rule) => (text) => {
  const value = Number(text);
  if (value >= least && value % step === 0) return value;
  throw new InvalidArgumentError(`It must be ${rule}, at least ${least}.`);
};

function withBaselines(name) {
  const { baseline } = SCENARIOS.find((scenario) => scenario.name === name);
  return baseline ? [name, ...withBaselines(baseline)] : [name];
}

export function readOptions() {
  // A split trace needs two requests.
  const spanCount = wholeNumber(2 * SPANS_PER_REQUEST, SPANS_PER_REQUEST, `a multiple of ${SPANS_PER_REQUEST}`);
  const { rounds, spans, scenarios } = new Command('npm run bench --')
    .option('--rounds <count>', 'measured rounds, after one warm-up', wholeNumber(1, 1, 'a whole number'), 5)
    .option('--spans <count>', 'spans in each round', spanCount, 100_000)
    .addOption(
      new Option('--scenarios <names...>', 'what to measure, each beside its baseline')
        .choices(SCENARIOS.map(({ name }) => name))
        .default(['standard']),
    )
    .parse()
    .opts();
  const names = scenarios.flatMap(withBaselines);
  return { rounds, spans, scenarios: SCENARIOS.filter(({ name }) => names.includes(name)) };
}
