// Measures start-up with a large OpenAPI description, against a process that only parses the same file.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { median } from './report.js';
import { startMockport, startScript, timeToStart } from './servers.js';

const ROUNDS = 7;
const MAX_RATIO = 3;
const MAX_MEGABYTES = 200;

// The counts and the shape are those of a large payment API: most schemas reach most others, and forms are nested.
const RESOURCES = 120;
const SCHEMAS = 1200;

const range = (length) => Array.from({ length }, (_, index) => index);
const mapOf = (length, entryOf) => Object.fromEntries(range(length).map(entryOf));
const ref = (n) => ({ $ref: `#/components/schemas/model_${n % SCHEMAS}` });
const about = (what) =>
  `The ${what}, as it was when the object was last changed. It is returned by every call that reads the object.`;
const text = (what) => ({ type: 'string', maxLength: 5000, description: about(what) });

const PROPERTIES = [
  (n) => text(`name ${n}`),
  (n) => ({ type: 'integer', format: 'unix-time', nullable: true, description: about(`time ${n}`) }),
  (n) => ({ type: 'string', enum: range(6).map((k) => `state_${n + k}`), description: about(`state ${n}`) }),
  (n) => ({ anyOf: [text('id'), ref(7 * n + 1)], nullable: true, description: about(`related object ${n}`) }),
  (n) => ({ type: 'array', items: ref(13 * n + 5), description: about(`list ${n}`) }),
  (n) => ({ type: 'number', minimum: 0.5, description: about(`rate ${n}`) }),
];

const model = (n) => ({
  type: 'object',
  required: ['id'],
  properties: { id: text('id'), ...mapOf(8, (k) => [`field_${k}`, PROPERTIES[(n + k) % PROPERTIES.length](n + k)]) },
});

function fields(n, depth) {
  const fieldOf = (k) => (depth > 0 && k < 2 ? fields(n + k, depth - 1) : PROPERTIES[k % 3](n + k));
  return { type: 'object', additionalProperties: false, properties: mapOf(5, (k) => [`option_${k}`, fieldOf(k)]) };
}

const responseOf = (schema) => ({ description: 'The answer.', content: { 'application/json': { schema } } });

function operation(name, n, schema, hasBody) {
  const expand = { name: 'expand', in: 'query', style: 'deepObject', schema: { type: 'array', items: text('field') } };
  const encoding = mapOf(2, (k) => [`option_${k}`, { style: 'deepObject', explode: true }]);
  const requestBody = { content: { 'application/x-www-form-urlencoded': { schema: fields(n, 2), encoding } } };
  return {
    operationId: `${name}${n}`,
    description: about(name),
    ...(hasBody ? { requestBody } : { parameters: [expand] }),
    responses: { 200: responseOf(schema), default: responseOf(ref(0)) },
  };
}

function pathsOf(n) {
  const page = {
    type: 'object',
    properties: { data: { type: 'array', items: ref(n) }, has_more: { type: 'boolean' } },
  };
  const item = {
    parameters: [{ name: 'id', in: 'path', required: true, schema: text('id') }],
    get: operation('read', n, ref(n), false),
    post: operation('update', n, ref(n), true),
    delete: operation('delete', n, ref(n + 1), false),
  };
  return [
    [`/v1/things${n}`, { get: operation('list', n, page, false), post: operation('create', n, ref(n), true) }],
    [`/v1/things${n}/{id}`, item],
  ];
}

const largeDescription = () => ({
  openapi: '3.0.3',
  info: { title: 'A large API', version: '1' },
  paths: Object.fromEntries(range(RESOURCES).flatMap(pathsOf)),
  components: { schemas: mapOf(SCHEMAS, (n) => [`model_${n}`, model(n)]) },
});

const FORMATS = {
  JSON: (description) => JSON.stringify(description, null, 2),
  YAML: (description) => stringify(description, { aliasDuplicateObjects: false }),
};

/** Measures the time from the launch to the first response and, for Mockport, the time of an operation's first use. */
async function timeStart(launch, isMockport) {
  const start = performance.now();
  const server = await launch();
  await server.call('GET', '/api/health');
  const ready = performance.now();
  if (isMockport) {
    const { text: answer } = await server.call('GET', '/mock/v1/things7/a?expand[]=b');
    if (JSON.parse(answer).id !== 'string') throw new Error(`wrong answer: ${answer}`);
  }
  const figures = { ms: ready - start, firstUseMs: performance.now() - ready, megabytes: server.peakMegabytes() };
  await server.stop();
  return figures;
}

async function measure(format) {
  const folder = mkdtempSync(join(tmpdir(), 'mockport-bench-'));
  try {
    const file = join(folder, `api.${format.toLowerCase()}`);
    writeFileSync(file, FORMATS[format](largeDescription()));
    const rounds = [];
    while (rounds.length < ROUNDS) {
      const base = await timeStart(() => startScript('bench/bare-parse.js', file), false);
      const own = await timeStart(() => startMockport('--mocks', file), true);
      const emptyMs = await timeToStart(startMockport);
      rounds.push({ ...own, ratio: own.ms / base.ms, emptyRatio: emptyMs / base.ms, baseMegabytes: base.megabytes });
    }
    const of = (key) => median(rounds.map((round) => round[key]));
    const figures = [
      `${of('ratio').toFixed(2)} times a bare parse of ${(statSync(file).size / 1e6).toFixed(1)} MB (target ${MAX_RATIO})`,
      `${Math.round(of('ms'))} ms`,
      `${Math.round(of('megabytes'))} MB (target ${MAX_MEGABYTES}, bare ${Math.round(of('baseMegabytes'))})`,
      `${of('emptyRatio').toFixed(2)} times without the file`,
      `first use ${Math.round(of('firstUseMs'))} ms`,
    ];
    return [figures.join(', '), of('ratio') <= MAX_RATIO && of('megabytes') <= MAX_MEGABYTES];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const OPENAPI = Object.keys(FORMATS).map((format) => ({
  name: `OpenAPI in ${format}`,
  measure: () => measure(format),
}));
