import { createInterface } from 'node:readline';
import { OperatorError } from '../model/errors.js';

/** Shows what `describe` says would happen, and throws unless the person at the terminal agrees. */
export async function confirm(command: string, describe: () => Promise<string>): Promise<void> {
  if (!process.stdin.isTTY) {
    const message = `${command} cannot be undone, and there is no terminal to ask. Add --yes, or --dry-run to look first.`;
    throw new OperatorError(message, { exitCode: 2 });
  }
  console.error(await describe());
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.once('close', () => resolve('')).question('This cannot be undone. Go on? [y/N] ', resolve);
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new OperatorError('Nothing was changed.');
}
