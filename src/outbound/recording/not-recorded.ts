/** An exchange cannot become a mock. The message says why. */
export class NotRecorded extends Error {}
