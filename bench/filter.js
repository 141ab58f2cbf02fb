/**
 * Returns the benchmarks whose name contains `filter`. If there is none, it lists the names and exits with an error,
 * since a run that measured nothing would look as if it had met every target.
 */
export function selectBenchmarks(benchmarks, filter = '') {
  const selected = benchmarks.filter(({ name }) => name.includes(filter));
  if (selected.length > 0) return selected;
  const names = benchmarks.map(({ name }) => `  ${name}`).join('\n');
  console.error(`No benchmark has ${JSON.stringify(filter)} in its name. Give a part of one of these names:\n${names}`);
  process.exit(1);
}
