/** Runs a script's `main`. What it adds to `cleanup` is undone in reverse, after a failure or a signal too. */
export async function runWithCleanup(main) {
  const steps = [];
  const fail = (error) => {
    console.error(error.message);
    process.exitCode = 1;
  };
  const interrupted = new Promise((_resolve, reject) => {
    const interrupt = (signal) => reject(new Error(`Stopped by ${signal}.`));
    process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  });
  await Promise.race([main({ add: (step) => steps.push(step) }), interrupted]).catch(fail);
  while (steps.length > 0) await Promise.resolve().then(steps.pop()).catch(fail);
}
