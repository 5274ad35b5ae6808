// Rewrites the reference table of docs/configuration.md from the settings schema. Run `npm run build` first.
import { readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { childPath } from '../dist/config/check.js';
import { SettingsSchema } from '../dist/config/settings.js';

const TABLE = /(<!-- settings:start -->)[\s\S]*(<!-- settings:end -->)/;

const code = (text) => `\`${text}\``;
/** Outside code, Markdown takes `<` for the start of a tag. */
const escapeTags = (text) => text.replace(/`[^`]*`|</g, (match) => (match === '<' ? '&lt;' : match));

function defaultOf(schema) {
  if (schema.default === null) return schema.optional ? 'none' : 'required';
  const written = typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default);
  return ['', '[]', '{}'].includes(written) ? 'empty' : code(written);
}

function meaningOf(schema) {
  const choices = schema.choices?.map(code);
  const sentences = [
    escapeTags(schema.doc),
    choices?.length > 0 && `One of ${choices.join(', ')}.`,
    schema.alsoEnv && `Also set by ${schema.alsoEnv.map(code).join(' or ')}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

function rowsOf(schema, path) {
  const { fields, item, format } = schema;
  if (fields) return Object.entries(fields).flatMap(([key, child]) => rowsOf(child, childPath(path, key)));
  const row = [code(path), defaultOf(schema), meaningOf(schema)];
  if (!item) return [row];
  const itemPath = format === 'list' ? `${path}[]` : `${path}.NAME`;
  return item.accepts ? [row, [code(itemPath), '', meaningOf(item)]] : [row, ...rowsOf(item, itemPath)];
}

/** Columns are padded as the formatter pads them. */
export function referenceTable(schema) {
  const rows = [['Setting', 'Default', 'Meaning'], ...rowsOf(schema, '')].map((cells) =>
    cells.map((cell) => cell.replaceAll('|', '\\|').replace(/\s+/g, ' ')),
  );
  const widths = rows[0].map((_, column) => Math.max(...rows.map((cells) => cells[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return rows
    .toSpliced(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    )
    .map(line)
    .join('\n');
}

export function withReference(page, schema) {
  if (!TABLE.test(page)) throw new Error('The page lacks <!-- settings:start --> and <!-- settings:end -->.');
  return page.replace(TABLE, (_table, start, end) => `${start}\n\n${referenceTable(schema)}\n\n${end}`);
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const page = new URL('../docs/configuration.md', import.meta.url);
  writeFileSync(page, withReference(readFileSync(page, 'utf8'), SettingsSchema));
}
