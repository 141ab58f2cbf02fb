/** The server cannot start with the given configuration. The message says why, and how to fix that. */
export class StartError extends Error {}
