import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { startRedis } from '../support/redis.js';

/** A Redis for one test, which may stop or fill it. */
export async function ownRedis(options) {
  const redis = await startRedis(options);
  onTestFinished(redis.kill);
  return redis;
}

export async function command({ url }, ...words) {
  const client = new Redis(url);
  return client.call(...words).finally(() => client.disconnect());
}
