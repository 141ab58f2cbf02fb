// Compares Mockport with other mock servers, its peers. With CHART=docs/peers.svg it also writes a chart to that file.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { CONNECTIONS, load } from '../load.js';
import { byPath, requestsOf } from '../scenarios.js';
import { startBare } from '../servers.js';
import { chart } from './chart.js';
import { install } from './install.js';
import { mockoon } from './mockoon.js';
import { mockport } from './mockport.js';
import { check, mocksOf } from './mocks.js';
import { mockttp } from './mockttp.js';
import { mountebank } from './mountebank.js';
import { inTurns, ROUNDS } from './rounds.js';
import { figure, mocksLabel, table } from './table.js';
import { wiremock } from './wiremock.js';

const COUNTS = [1, 1000, 10_000];
const OTHERS = [wiremock, mountebank, mockttp, mockoon];

/** Measures one server with one number of mocks. A failure is a result too, and is shown in its table cell. */
async function measureCell({ start, mount = '', warmUp }, count, bare, modules) {
  let server;
  try {
    server = await start(mocksOf(count), modules);
    await check(server, mount, count);
    const requests = requestsOf({ ...byPath, count }).map((request) => ({ ...request, mount }));
    return await inTurns({ server, requests }, { server: bare, requests }, warmUp);
  } catch (error) {
    return { failure: error.message };
  } finally {
    await server?.stop();
  }
}

const progress = ({ failure, rate, range, warmed }) =>
  failure ?? `${figure(rate)}/s (${range.map(figure).join(' to ')}), warmed for ${Math.round(warmed.seconds)} s`;

async function measureRows(modules) {
  const bare = await startBare();
  try {
    await load({ server: bare, requests: [byPath.request(0)] }, 3);
    const rows = [];
    for (const product of [mockport, ...OTHERS]) {
      const row = { label: `${product.name} ${product.version}`, kind: product.npm ? 'peer' : 'own', cells: [] };
      for (const count of COUNTS) {
        row.cells.push(await measureCell(product, count, bare, modules));
        console.error(`        ${row.label}, ${mocksLabel(count)}: ${progress(row.cells.at(-1))}`);
      }
      rows.push(row);
    }
    return rows;
  } finally {
    await bare.stop();
  }
}

async function measure() {
  const rows = await measureRows(install(OTHERS.map(({ npm, version }) => `${npm}@${version}`)));
  console.log(`\n${table(COUNTS, rows)}\n`);
  const machine = `${cpus()[0].model}, Node ${process.versions.node}, ${CONNECTIONS} connections, median of ${ROUNDS} rounds`;
  if (process.env.CHART) writeFileSync(process.env.CHART, chart(COUNTS, rows, machine));

  // There is no target. A peer may give up on many mocks, but one that cannot serve a single mock was set up wrongly.
  const isSound = rows.every(({ kind, cells }) => (kind === 'own' ? cells : [cells[0]]).every((cell) => !cell.failure));
  const cells = rows.flatMap((row) => row.cells);
  return [`${cells.filter((cell) => !cell.failure).length} of ${cells.length} measured (no target)`, isSound];
}

export const PEERS = [{ name: 'peers', measure }];
