import { Type } from '@sinclair/typebox';
import { cpuMs } from '../../lib/time/cpu.ts';
import type { Channel } from '../../state/channel.ts';
import { BUCKET_BOUNDS_MS } from '../../state/metrics.ts';
import type { Scope } from '../../state/scope.ts';
import { type Route, route } from './route.ts';

type Sample = [suffix: string, labels: string, value: number];

function family(name: string, type: string, help: string, ...samples: Sample[]): string {
  const lines = samples.map(([suffix, labels, value]) => `${name}${suffix}${labels && `{${labels}}`} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

/** Returns the metrics in Prometheus' text format. Mocks and scopes get no labels, since there may be thousands. */
function metricsOf({ name, metrics, scopes, everyScope }: Channel): string {
  // A channel's name holds nothing that needs escaping.
  const channel = `channel="${name}"`;
  const gauge = (metric: string, help: string, value: number): string =>
    family(`mockport_${metric}`, 'gauge', help, ['', channel, value]);
  const sum = (of: (scope: Scope) => number): number => everyScope.reduce((all, scope) => all + of(scope), 0);
  let count = 0;
  const buckets = BUCKET_BOUNDS_MS.map((bound, index): Sample => {
    count += metrics.buckets[index] as number;
    return ['_bucket', `${channel},le="${Number.isFinite(bound) ? bound / 1000 : '+Inf'}"`, count];
  });
  return [
    family(
      'mockport_requests_total',
      'counter',
      'Requests to mocks.',
      ['', `${channel},matched="true"`, metrics.matched],
      ['', `${channel},matched="false"`, metrics.unmatched],
    ),
    family(
      'mockport_request_duration_seconds',
      'histogram',
      'From arrival to the end of the response.',
      ...buckets,
      ['_sum', channel, metrics.totalMs / 1000],
      ['_count', channel, count],
    ),
    gauge(
      'responses_in_flight',
      'Delayed, streaming, forwarded and hanging responses, and waiting webhooks.',
      sum(({ pendingTasks }) => pendingTasks.size),
    ),
    gauge(
      'mocks',
      'Mocks, in all scopes.',
      sum(({ store }) => store.size),
    ),
    gauge('scopes', 'Scopes.', scopes.size),
    gauge(
      'journal_entries',
      'Requests that the journal holds.',
      sum(({ journal }) => journal.total - journal.dropped),
    ),
    family('process_resident_memory_bytes', 'gauge', 'Resident memory.', ['', '', process.memoryUsage.rss()]),
    family('process_cpu_seconds_total', 'counter', 'User and system CPU time.', ['', '', cpuMs() / 1000]),
  ].join('');
}

export const METRICS_ROUTE: Route = route({
  method: 'GET',
  url: '/api/metrics',
  operationId: 'getMetrics',
  summary: "Read the channel's metrics, for Prometheus.",
  result: Type.String(),
  isLocal: true,
  resultType: 'text/plain',
  handle({ channel, reply }) {
    reply.type('text/plain; version=0.0.4; charset=utf-8');
    return metricsOf(channel);
  },
});
