/** The server cannot start as it was told to. The message names the cause and the cure. */
export class StartError extends Error {}
