// A reporter for node:test that prints all results as one JSON list.
module.exports = async function* (events) {
  const results = [];
  for await (const { type, data } of events) {
    if (type === 'test:diagnostic' && results.length > 0) results.at(-1).text += `\n${data.message}`;
    if (type !== 'test:pass' && type !== 'test:fail') continue;
    const { error } = data.details;
    const status = error ? 'failed' : data.skip ? 'skipped' : 'passed';
    results.push({ name: data.name, status, file: data.file, text: `${error?.message} ${error?.cause}` });
  }
  yield JSON.stringify(results);
};
