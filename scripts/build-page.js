// Bundles src/ui into dist/ui, which the daemon serves.
import { readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const BUNDLED = ['preact', '@preact/signals', '@preact/signals-core', 'uplot'];
const root = new URL('..', import.meta.url);

await build({
  absWorkingDir: fileURLToPath(root),
  entryPoints: [
    { in: 'src/ui/main.tsx', out: 'page' },
    { in: 'src/ui/styles/index.css', out: 'page' },
    { in: 'src/ui/index.html', out: 'index' },
    { in: 'src/ui/icon.svg', out: 'icon' },
  ],
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: 'dist/ui',
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  banner: { js: `/* Includes ${BUNDLED.join(', ')}: see licences.txt */` },
  logLevel: 'warning',
});

const licenceOf = async (name) => `${name}\n\n${await readFile(new URL(`node_modules/${name}/LICENSE`, root), 'utf8')}`;
await writeFile(new URL('dist/ui/licences.txt', root), (await Promise.all(BUNDLED.map(licenceOf))).join('\n\n'));
