// The baseline for start-up time: a minimal Fastify app.
import Fastify from 'fastify';

const app = Fastify().get('/api/health', () => ({ status: 'ok' }));
await app.listen({ port: 0, host: '127.0.0.1' });
console.log(JSON.stringify({ channels: [{ port: app.server.address().port }] }));
