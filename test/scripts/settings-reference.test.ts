import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { referenceTable, withReference } from '../../scripts/settings-reference.js';
import { flag, listOf, mapOf, oneOf, optional, section, text, whole } from '../../src/config/declare.js';
import { SettingsSchema } from '../../src/config/settings.js';
import { packagePath } from '../../src/package.js';

test('the reference in docs/configuration.md is up to date', () => {
  const page = readFileSync(packagePath('docs/configuration.md'), 'utf8');
  expect(page, 'Run: npm run build && node scripts/settings-reference.js').toBe(withReference(page, SettingsSchema));
});

test('the reference covers nested sections, lists of entries and maps', () => {
  const sink = section({
    name: text('Its name.', undefined),
    retries: optional(whole('Tries.', undefined)),
    headers: mapOf('Headers.', text('A value.', undefined)),
  });
  const schema = section({
    outer: section({ inner: section({ on: flag('a | <b>', false, { alsoEnv: ['ON'] }) }) }),
    sinks: listOf('Sinks.', sink),
    teams: mapOf('Teams.', section({ role: oneOf('Rights.', ['read', 'write'], 'read') })),
  });
  expect(referenceTable(schema).split('\n').slice(2)).toEqual([
    '| `outer.inner.on` | `false` | a \\| &lt;b> Also set by `ON`. |',
    '| `sinks` | empty | Sinks. |',
    '| `sinks[].name` | required | Its name. |',
    '| `sinks[].retries` | none | Tries. |',
    '| `sinks[].headers` | empty | Headers. |',
    '| `sinks[].headers.NAME` | | A value. |',
    '| `teams` | empty | Teams. |',
    '| `teams.NAME.role` | `read` | Rights. One of `read`, `write`. |',
  ]);
});

test('a list of plain values has one row, and many choices stand beneath the table', () => {
  const schema = section({
    signals: listOf('Signals.', oneOf('A signal.', ['traces', 'logs'], undefined)),
    digit: oneOf('A digit.', [...'123456789'], '1'),
  });
  expect(referenceTable(schema).split('\n').slice(2)).toEqual([
    '| `signals` | empty | Signals. Any of `traces`, `logs`. |',
    '| `digit` | `1` | A digit. See below. |',
    '',
    '`digit` is one of `1`, `2`, `3`, `4`, `5`, `6`, `7`, `8`, `9`.',
  ]);
});

test('a page without the markers is an error', () => {
  expect(() => withReference('# Configuration', SettingsSchema)).toThrow('settings:start');
});
