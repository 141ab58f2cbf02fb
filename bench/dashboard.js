// Measures the dashboard with a full journal and 1,000 requests a second: `node bench/dashboard.js [seconds]`.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { launchChromium } from '../test/ui/chromium.js';
import { median, report } from './report.js';
import { startMockport } from './servers.js';

const SECONDS = Number(process.argv[2] ?? 60);
const RATE = 1000;
const JOURNAL_SIZE = 10_000;
const SAMPLES = 4;

const server = await startMockport();
await server.call('POST', '/api/mock/orders', { body: '{"route": "POST /orders/:id", "response": {"json": {}}}' });
const pool = new Pool(server.origin, { connections: 8 });
const body = JSON.stringify({ note: 'x'.repeat(1000) });
let [sent, answered] = [0, 0];

/** Sends a request. One in ten matches no mock. */
async function send() {
  const path = `/mock/${++sent % 10 === 0 ? 'order' : 'orders'}/${sent}`;
  await (await pool.request({ method: 'POST', path, body })).body.dump();
  answered++;
}

await Promise.all(Array.from({ length: JOURNAL_SIZE }, send));
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
const devtools = await page.context().newCDPSession(page);
await page.goto(`${server.origin}/ui`);
await page.getByRole('option').first().waitFor();

// This measures the time from each key press to the next frame.
await page.evaluate(() => {
  window.delays = [];
  document.addEventListener('keydown', ({ timeStamp }) => {
    requestAnimationFrame(() => setTimeout(() => window.delays.push(performance.now() - timeStamp)));
  });
});

const start = performance.now();
const elapsed = () => (performance.now() - start) / 1000;
const traffic = setInterval(() => {
  while (sent - JOURNAL_SIZE < elapsed() * RATE) send();
}, 10);

/** Returns the renderer's resident memory. The heap size leaves out buffers and layout, which could grow too. */
async function residentMegabytes() {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
  const [{ id }] = processInfo.filter(({ type }) => type === 'renderer').sort((a, b) => b.cpuTime - a.cpuTime);
  return (/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${id}/status`, 'utf8'))[1] * 1024) / 1e6;
}

const heap = [];
const resident = [];
for (let sample = 1; sample <= SAMPLES; sample++) {
  while (elapsed() < (SECONDS * sample) / SAMPLES) {
    // Open a request, close it, and show only the misses, then all again.
    for (const key of ['j', 'Escape', 'm', 'm']) {
      await page.keyboard.press(key);
      await sleep(250);
    }
  }
  await devtools.send('HeapProfiler.collectGarbage');
  heap.push((await devtools.send('Runtime.getHeapUsage')).usedSize / 1e6);
  resident.push(await residentMegabytes());
}
clearInterval(traffic);
const rate = (answered - JOURNAL_SIZE) / elapsed();
const delays = (await page.evaluate(() => window.delays)).sort((a, b) => a - b);
const p95 = delays[Math.floor(delays.length * 0.95)];

report('requests a second', rate.toFixed(0), rate > 0.95 * RATE);
report('key to frame', `median ${median(delays).toFixed(0)} ms, p95 ${p95.toFixed(0)} ms`, p95 < 200);
report('heap', `${heap.map((size) => size.toFixed(1)).join(', ')} MB`, heap.at(-1) < 1.25 * heap[0]);
report('process', `${resident.map(Math.round).join(', ')} MB`, resident.at(-1) < 1.25 * resident[0]);

await browser.close();
await pool.close();
await server.stop();
