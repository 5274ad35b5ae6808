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

/** More choices than this would make a row too long to read, so they stand beneath the table. */
const CHOICES_IN_A_ROW = 8;

const listed = (choices) => choices.map(code).join(', ');

function meaningOf({ doc, choices = [], alsoEnv, format }) {
  const lead = format === 'list' ? 'Any' : 'One';
  const sentences = [
    escapeTags(doc),
    choices.length > CHOICES_IN_A_ROW ? 'See below.' : choices.length > 0 && `${lead} of ${listed(choices)}.`,
    alsoEnv && `Also set by ${alsoEnv.map(code).join(' or ')}.`,
  ];
  return sentences.filter(Boolean).join(' ');
}

function settingsOf(schema, path) {
  const { fields, item, format } = schema;
  if (fields) return Object.entries(fields).flatMap(([key, child]) => settingsOf(child, childPath(path, key)));
  const setting = { path, schema, shownDefault: defaultOf(schema) };
  if (!item) return [setting];
  if (!item.accepts) return [setting, ...settingsOf(item, format === 'list' ? `${path}[]` : `${path}.NAME`)];
  if (format === 'list') return [{ ...setting, schema: { ...schema, choices: item.choices } }];
  return [setting, { path: `${path}.NAME`, schema: item, shownDefault: '' }];
}

const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`.replace(/\s+/g, ' ');

export function referenceTable(root) {
  const settings = settingsOf(root, '');
  const rows = settings.map(({ path, schema, shownDefault }) => [code(path), shownDefault, meaningOf(schema)]);
  const notes = settings
    .filter(({ schema }) => schema.choices?.length > CHOICES_IN_A_ROW)
    .map(({ path, schema }) => `${code(path)} is one of ${listed(schema.choices)}.`);
  const table = [['Setting', 'Default', 'Meaning'], ['---', '---', '---'], ...rows].map(row).join('\n');
  return [table, ...notes].join('\n\n');
}

export function withReference(page, schema) {
  if (!TABLE.test(page)) throw new Error('The page lacks <!-- settings:start --> and <!-- settings:end -->.');
  return page.replace(TABLE, (_table, start, end) => `${start}\n\n${referenceTable(schema)}\n\n${end}`);
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const page = new URL('../docs/configuration.md', import.meta.url);
  writeFileSync(page, withReference(readFileSync(page, 'utf8'), SettingsSchema));
}
