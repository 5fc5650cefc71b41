/** The byte order mark of UTF-8, a character for each byte. */
export const BYTE_ORDER_MARK = '\xef\xbb\xbf';
