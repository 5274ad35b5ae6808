import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Two from each trace's root, one of them in JSON, and one from the resource. */
const LABELS = { customer: ['customer.id'], feature: ['metadata.feature'], app: ['service.name'] };

/** The variables of a daemon that has three labels. */
export async function withLabels({ postgres }) {
  const file = join(postgres.folder, 'labels.json');
  await writeFile(file, JSON.stringify({ labels: LABELS }));
  return { SPANLEDGER_CONFIG: file };
}
