// Run by npm when it installs a clone or a git URL. It builds, or says why it cannot.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const NO_COMPILER = `Spanledger cannot be built, because npm has left out its devDependencies.
  For a global install:    npm pack <git URL or built clone> && npm install --global ./spanledger-*.tgz
  For a clone without them: npm ci --include=dev && npm prune --omit=dev`;

if (existsSync(new URL('../node_modules/typescript', import.meta.url))) {
  process.exitCode = spawnSync('npm run build --silent', { shell: true, stdio: 'inherit' }).status ?? 1;
} else {
  console.error(NO_COMPILER);
  process.exitCode = 1;
}
