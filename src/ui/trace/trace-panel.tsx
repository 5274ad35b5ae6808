import { useMemo } from 'preact/hooks';
import type { TraceJson } from '../../api/trace-json.js';
import { count, shortCount } from '../format/numbers.js';
import { Cost, type CostSum } from '../parts/cost.js';
import { Facts } from '../parts/facts.js';
import { Identifier } from '../parts/identifier.js';
import { Label } from '../parts/label.js';
import { ErrorNotice } from '../parts/long-text.js';
import { Panel, PanelSection } from '../parts/panel.js';
import { ScoreTags } from '../parts/scores.js';
import { type Column, Table } from '../parts/table.js';
import { Conversation } from '../span/conversation.js';
import { SpanLinks } from '../span/span-links.js';
import { addCost, costOf, hasFigures, isCall, noCost, type SpanNode, type SpanTree } from './span-tree.js';

interface ModelShare {
  model: string;
  calls: number;
  tokens: number;
  sum: Required<CostSum>;
}

const COLUMNS: Column<ModelShare>[] = [
  { title: 'Model', class: 'fill', cell: ({ model }) => <Label text={model} /> },
  { title: 'Calls', class: 'number', cell: ({ calls }) => count(calls) },
  { title: 'Tokens', class: 'number', cell: ({ tokens }) => shortCount(tokens) },
  { title: 'Cost', class: 'number', cell: ({ sum }) => <Cost {...sum} /> },
];

function digestOf({ nodes }: SpanTree) {
  const calls = nodes.filter(({ span }) => span.counted && (isCall(span) || hasFigures(span)));
  const shares = new Map<string, ModelShare>();
  for (const { span } of calls) {
    const model = span.model ?? '';
    const share = shares.get(model) ?? { model, calls: 0, tokens: 0, sum: noCost() };
    share.calls += 1;
    share.tokens += (span.input_tokens ?? 0) + (span.output_tokens ?? 0);
    addCost(share.sum, costOf(span));
    shares.set(model, share);
  }
  return {
    shares: Array.from(shares.values()).sort((a, b) => b.sum.cost - a.sum.cost),
    dearest: calls.toSorted((a, b) => (b.span.total_cost ?? 0) - (a.span.total_cost ?? 0)),
    failed: nodes.filter(({ span }) => span.status === 'error'),
  };
}

interface TracePanelProps {
  trace: TraceJson;
  tree: SpanTree;
  choose(node: SpanNode): void;
}

/** Shown while no span is chosen. */
export function TracePanel({ trace, tree, choose }: TracePanelProps) {
  const { shares, dearest, failed } = useMemo(() => digestOf(tree), [tree]);
  return (
    <Panel label="Trace" title="This trace">
      <div class="stack padded">
        <ErrorNotice error={trace.error} />
        <Facts
          facts={[
            ['Id', <Identifier key="id" text={trace.id} />],
            ['Sender’s id', trace.external_id],
            ['Session', trace.session_key],
            ['Run', trace.run_id],
          ]}
        />
      </div>
      {trace.scores.length > 0 && (
        <PanelSection title="Scores" note={count(trace.scores.length)}>
          <div class="controls">
            <ScoreTags scores={trace.scores} />
          </div>
        </PanelSection>
      )}
      {failed.length > 0 && (
        <PanelSection title="Failed spans" note={count(failed.length)}>
          <SpanLinks nodes={failed} choose={choose} />
        </PanelSection>
      )}
      {shares.length > 0 && (
        <>
          <PanelSection title="Cost by model">
            <Table label="Cost by model" columns={COLUMNS} rows={shares} />
          </PanelSection>
          <PanelSection title="Dearest calls">
            <SpanLinks nodes={dearest} choose={choose} />
          </PanelSection>
        </>
      )}
      <PanelSection title="Input and output">
        <Conversation input={trace.input_preview} output={trace.output_preview} />
      </PanelSection>
    </Panel>
  );
}
