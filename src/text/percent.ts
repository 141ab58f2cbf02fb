import { isUtf8 } from 'node:buffer';

/** Escapes that are not UTF-8 stay as they are written, so that `%FE` and `%FF` remain different. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    return text.replace(/(?:%[0-9a-f]{2}){1,4096}/gi, (run) => {
      const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
      return isUtf8(bytes) ? bytes.toString() : run;
    });
  }
}
