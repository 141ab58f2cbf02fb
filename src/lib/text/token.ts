/** What RFC 9110 allows in a method or in a header's name. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
