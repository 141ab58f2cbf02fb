/** Of a mock, a scenario or a scope. Each has to fit in a URL. */
export const MAX_NAME_LENGTH = 1024;
