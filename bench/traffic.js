// Measures forwarding, and what a TLS port adds to the start-up time.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { compare } from './load.js';
import { GIGABYTE, memoryForDownload } from './long-responses.js';
import { median } from './report.js';
import { byPath } from './scenarios.js';
import { LOAD_CORE, register, startMockport, startOn, startScript, timeToStart } from './servers.js';

async function forwardingTo(origin) {
  const server = await startMockport('--allow-forward', new URL(origin).host);
  await register(server, () => ({ route: '/*', response: { forward: origin } }), 0, 1);
  return server;
}

async function throughput() {
  // The upstream shares the load generator's core, so that the proxy has a core of its own.
  const upstream = await startOn(LOAD_CORE, ['bench/bare.js']);
  const [server, baseline] = [
    await forwardingTo(upstream.origin),
    await startScript('bench/bare-proxy.js', upstream.origin),
  ];
  try {
    const requests = [byPath.request(0)];
    const { ratio, range, rate } = await compare({ server, requests }, { server: baseline, requests });
    return [`${ratio.toFixed(2)} of a bare undici proxy (${range}; target 0.7), ${rate}/s`, ratio >= 0.7];
  } finally {
    await Promise.all([server.stop(), baseline.stop(), upstream.stop()]);
  }
}

async function download() {
  const pieces = Array(GIGABYTE / 100_000).fill(Buffer.alloc(100_000));
  const upstream = createServer((_request, response) => Readable.from(pieces).pipe(response));
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  const server = await forwardingTo(`http://127.0.0.1:${upstream.address().port}`);
  try {
    return await memoryForDownload(server);
  } finally {
    await server.stop();
    upstream.close();
  }
}

async function startWithTls() {
  const ratios = [];
  while (ratios.length < 15) {
    ratios.push((await timeToStart(() => startMockport('--tls-port', '0'))) / (await timeToStart(startMockport)));
  }
  return [`${median(ratios).toFixed(2)} times as long as without (target 1.05)`, median(ratios) <= 1.05];
}

export const TRAFFIC = [
  { name: 'forwarding', measure: throughput },
  { name: 'forwarding a 1 GB download', measure: download },
  { name: 'a start with a TLS port', measure: startWithTls },
];
