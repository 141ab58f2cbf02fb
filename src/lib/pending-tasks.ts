/** Work in progress that a reset aborts, such as a delayed response or a webhook. */
export interface Task {
  /** The task's index in its `PendingTasks`, or -1 if it is in none. */
  taskIndex: number;
  abort(): void;
}

/**
 * The tasks of one scope. This is an array because, under churn, the old hash tables of a `Set` keep their members
 * alive until a full garbage collection, and whole requests with them.
 */
export class PendingTasks {
  readonly #tasks: Task[] = [];

  get size(): number {
    return this.#tasks.length;
  }

  add(task: Task): void {
    task.taskIndex = this.#tasks.push(task) - 1;
  }

  delete(task: Task): void {
    if (task.taskIndex === -1) return;
    const last = this.#tasks.pop() as Task;
    if (last !== task) this.#tasks[task.taskIndex] = last;
    last.taskIndex = task.taskIndex;
    task.taskIndex = -1;
  }

  abortAll(): void {
    for (const task of [...this.#tasks]) task.abort();
  }
}
