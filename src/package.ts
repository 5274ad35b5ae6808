import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file or folder that ships in the package, such as `migrations`. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../${relative}`, import.meta.url));
}

export const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string };
