/** The length limit for the name of a mock, a scenario or a scope. Each name has to fit in a URL. */
export const MAX_NAME_LENGTH = 1024;
