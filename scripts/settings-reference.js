// Rewrites the reference table of docs/configuration.md from the settings schema. Run `npm run build` first.
import { readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { KindGuard } from '@sinclair/typebox';
import { childPath, mapItem } from '../dist/config/check.js';
import { SettingsSchema } from '../dist/config/settings.js';

const TABLE = /(<!-- settings:start -->)[\s\S]*(<!-- settings:end -->)/;

const code = (text) => `\`${text}\``;
/** Outside code, Markdown takes `<` for the start of a tag. */
const escapeTags = (text) => text.replace(/`[^`]*`|</g, (match) => (match === '<' ? '&lt;' : match));

function defaultOf(schema) {
  if (schema.default === undefined) return KindGuard.IsOptional(schema) ? 'none' : 'required';
  const written = typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default);
  return ['', '[]', '{}'].includes(written) ? 'empty' : code(written);
}

function meaningOf(schema) {
  const choices = schema.anyOf?.filter((choice) => 'const' in choice).map((choice) => code(choice.const));
  const sentences = [
    escapeTags(schema.description ?? ''),
    choices?.length > 0 && `One of ${choices.join(', ')}.`,
    schema.alsoEnv && `Also set by ${schema.alsoEnv.map(code).join(' or ')}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

function rowsOf(schema, path) {
  if (KindGuard.IsObject(schema)) {
    return Object.entries(schema.properties).flatMap(([key, child]) => rowsOf(child, childPath(path, key)));
  }
  const row = [code(path), defaultOf(schema), meaningOf(schema)];
  const [item, itemPath] = KindGuard.IsArray(schema) ? [schema.items, `${path}[]`] : [mapItem(schema), `${path}.NAME`];
  if (!item) return [row];
  if (KindGuard.IsObject(item) || KindGuard.IsArray(item) || mapItem(item)) return [row, ...rowsOf(item, itemPath)];
  return meaningOf(item) ? [row, [code(itemPath), '', meaningOf(item)]] : [row];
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
