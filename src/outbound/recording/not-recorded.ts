/** An exchange cannot become a mock. The message says why. */
export class NotRecordedError extends Error {}
