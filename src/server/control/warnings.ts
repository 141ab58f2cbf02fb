import type { FastifyReply } from 'fastify';
import { plural } from '../../lib/text/quote.ts';

// Many clients refuse a response whose head passes 8 KiB.
const MAX_WARNINGS = 10;
const MAX_LENGTH = 400;

/** Warnings quote users' text, so all but visible ASCII is escaped. */
function headerSafe(text: string): string {
  const escaped = text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return escaped.length > MAX_LENGTH ? `${escaped.slice(0, MAX_LENGTH)}...` : escaped;
}

export function sendWarnings(reply: FastifyReply, warnings: string[]): void {
  if (warnings.length === 0) return;
  const lines = warnings.slice(0, MAX_WARNINGS).map(headerSafe);
  if (warnings.length > MAX_WARNINGS) lines.push(`and ${plural(warnings.length - MAX_WARNINGS, 'more warning')}`);
  reply.raw.appendHeader('Mockport-Warning', lines);
}
