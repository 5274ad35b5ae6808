import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { temporaryFolder } from '../support/cli.js';
import { attempt, run } from './programs.js';

const UNIT = packagePath('systemd/spanledger.service');

test('systemd finds nothing wrong with the unit', async () => {
  // A key that it does not know is only a warning.
  const verdict = await attempt(['systemd-analyze', 'verify', '--recursive-errors=no', UNIT]);
  expect(verdict).toEqual({ code: 0, stdout: '', stderr: '' });
});

test('systemd rates its exposure OK or better', async () => {
  const report = await run(['systemd-analyze', 'security', '--offline=true', UNIT]);
  expect(report).toMatch(/Overall exposure level for spanledger.service: [\d.]+ (OK|SAFE|PERFECT)/);
});

test("systemd-sysusers makes the unit's user and group, which cannot log in", async () => {
  const root = await temporaryFolder();
  await run(['mkdir', `${root}/etc`]);
  await run(['systemd-sysusers', `--root=${root}`, packagePath('systemd/spanledger.sysusers')]);
  const unit = await readFile(UNIT, 'utf8');
  const setting = (key) => new RegExp(`^${key}=(.*)$`, 'm').exec(unit)[1];
  expect(await readFile(`${root}/etc/passwd`, 'utf8')).toMatch(
    new RegExp(`^${setting('User')}:x:[1-9].*/nologin$`, 'm'),
  );
  expect(await readFile(`${root}/etc/group`, 'utf8')).toMatch(new RegExp(`^${setting('Group')}:`, 'm'));
});
