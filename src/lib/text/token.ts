/** Matches what RFC 9110 allows as a method or a header name. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
