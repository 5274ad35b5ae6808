const tasks = new Set<() => void>();

// One listener for all clients, since Node warns at the eleventh.
function runTasks(): void {
  for (const task of tasks) task();
}

/** Runs the task whenever the process has nothing else left to do. */
export function addExitTask(task: () => void): void {
  if (tasks.size === 0) process.on('beforeExit', runTasks);
  tasks.add(task);
}

export function removeExitTask(task: () => void): void {
  if (tasks.delete(task) && tasks.size === 0) process.off('beforeExit', runTasks);
}
