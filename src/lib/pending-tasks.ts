/** Work that a reset ends. */
export interface Task {
  /** Its place in its `PendingTasks`, or -1. */
  place: number;
  abort(): void;
}

/**
 * The tasks of one scope. Not a `Set`: under churn, its outgrown tables keep their members alive until a full
 * collection, and with them whole requests.
 */
export class PendingTasks {
  readonly #tasks: Task[] = [];

  get size(): number {
    return this.#tasks.length;
  }

  add(task: Task): void {
    task.place = this.#tasks.push(task) - 1;
  }

  delete(task: Task): void {
    if (task.place === -1) return;
    const last = this.#tasks.pop() as Task;
    if (last !== task) this.#tasks[task.place] = last;
    last.place = task.place;
    task.place = -1;
  }

  abortAll(): void {
    for (const task of [...this.#tasks]) task.abort();
  }
}
