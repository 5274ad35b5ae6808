import type { UnpricedModel } from '../../api/usage-json.js';
import { count, shortCount } from '../format/numbers.js';
import { Card } from '../parts/card.js';
import { Label } from '../parts/label.js';
import { PanelSection } from '../parts/panel.js';
import { PriceAdvice } from '../parts/price-advice.js';
import { type Column, Table } from '../parts/table.js';
import type { Usage } from './load-usage.js';
import { tracesLink } from './traces-link.js';
import { UsageCsv } from './usage-csv.js';

export function UnpricedModels({ usage }: { usage: Usage }) {
  const { unpriced, scope } = usage;
  const columns: Column<UnpricedModel>[] = [
    {
      title: 'Model',
      class: 'fill',
      cell: ({ model }) => (
        <Label text={model ?? 'Not named'} link={() => tracesLink(scope, model ? { model } : { without: 'model' })} />
      ),
    },
    { title: 'Provider', class: 'wide-only', cell: ({ provider }) => <Label text={provider} /> },
    { title: 'Calls', class: 'number', cell: (row) => count(row.call_count) },
    { title: 'Tokens', class: 'number', cell: (row) => shortCount(row.input_tokens + row.output_tokens) },
  ];
  const named = unpriced.flatMap(({ provider, model, call_count, embedding_call_count }) =>
    model ? [{ provider, model, isEmbedding: call_count === embedding_call_count }] : [],
  );
  return (
    <Card title="Unpriced models" aside={<UsageCsv route="unpriced" asked={usage} />}>
      <p class="padded muted">Their calls are missing from every cost here.</p>
      <Table
        label="Unpriced models"
        columns={columns}
        rows={unpriced}
        keyOf={(row) => `${row.provider}/${row.model}`}
      />
      {named.length > 0 && (
        <PanelSection title="How to price them" folded>
          <PriceAdvice models={named} />
        </PanelSection>
      )}
    </Card>
  );
}
