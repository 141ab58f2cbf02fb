export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function report(name, figures, isMet) {
  console.log(`${isMet ? 'met   ' : 'MISSED'}  ${name.padEnd(31)} ${figures}`);
  if (!isMet) process.exitCode = 1;
}
