/** Formats a number with three significant digits, which is already more than the noise justifies. */
export const figure = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

export const share = (ratio) => ratio.toPrecision(ratio < 1 ? 2 : 3);

export const mocksLabel = (count) => `${figure(count)} ${count === 1 ? 'mock' : 'mocks'}`;

function cellText({ failure, rate, ratio, warmed }) {
  if (failure) return `failed: ${failure.replace(/[\s|]+/g, ' ').slice(0, 80)}`;
  return `${share(ratio)} (${figure(rate)}/s)${warmed.isSettled ? '' : ' †'}`;
}

/** Returns a Markdown table. Each row is `{label, cells}`, with a cell for each of the `counts`. */
export function table(counts, rows) {
  const line = (texts) => `| ${texts.join(' | ')} |`;
  const text = [
    line(['Ratio to bare `node:http`', ...counts.map(mocksLabel)]),
    `|---|${'--:|'.repeat(counts.length)}`,
    ...rows.map(({ label, cells }) => line([label, ...cells.map(cellText)])),
  ].join('\n');
  return text.includes('†') ? `${text}\n\n† The rate was still rising when the warm-up reached its limit.` : text;
}
