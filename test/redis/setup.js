import { startRedis } from '../support/redis.js';

export default async function setup({ provide }) {
  const redis = await startRedis();
  provide('redisUrl', redis.url);
  return () => redis.kill();
}
