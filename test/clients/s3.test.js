import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { DeleteObjectsCommand, GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { expect, test } from 'vitest';
import { start } from '../support/server.js';
import { baseUrlOf, recordAndReplay } from './support.js';

const s3For = (server) =>
  new S3Client({
    endpoint: baseUrlOf(server),
    forcePathStyle: true,
    region: 'us-east-1',
    credentials: { accessKeyId: 'AKIAHUSH1', secretAccessKey: 'hush2', sessionToken: 'hush3' },
    maxAttempts: 1,
  });

/** The SDK sends a stream as aws-chunked, with a checksum in its trailer. */
const upload = (text) =>
  new PutObjectCommand({
    Bucket: 'b',
    Key: 'a.txt',
    Body: Readable.from([Buffer.from(text)]),
    ContentLength: text.length,
  });

test('a streamed upload is matched and verified by its content', async () => {
  const server = await start();
  const matchRule = { type: 'bodyEquals', value: 'hello world' };
  await server.mock('put', { route: 'PUT /b/a.txt', matchRule, response: { headers: { ETag: '"1"' } } });
  expect((await s3For(server).send(upload('hello world'))).ETag).toBe('"1"');
  expect((await server.json('GET /api/requests')).requests[0].headers['content-encoding']).toBe('aws-chunked');
  expect(await server.status('POST /api/verify', { json: { matchRule, count: 1 } })).toBe(200);
  await expect(s3For(server).send(upload('other'))).rejects.toMatchObject({ $metadata: { httpStatusCode: 400 } });
});

const OBJECTS = { 'plain.json': '{"a":1}', 'config.json': '{"password":"hush4"}' };

function store(response, { method, url }) {
  if (method === 'PUT') return response.writeHead(200, { ETag: '"1"' }).end();
  if (method === 'POST') return response.end('<DeleteResult><Deleted><Key>a.txt</Key></Deleted></DeleteResult>');
  const body = OBJECTS[/[\w.]+(?=\?|$)/.exec(url)[0]];
  const checksum = createHash('sha256').update(body).digest('base64');
  response.writeHead(200, { 'Content-Type': 'application/json', 'x-amz-checksum-sha256': checksum }).end(body);
}

test('a replay takes an upload and XML, and passes the checks of a redacted download', async () => {
  const { live, replayed, exported } = await recordAndReplay(store, async (server) => {
    const s3 = s3For(server);
    const download = async (Key) => {
      const { Body, ChecksumSHA256 } = await s3.send(
        new GetObjectCommand({ Bucket: 'b', Key, ChecksumMode: 'ENABLED' }),
      );
      return [await Body.transformToString(), ChecksumSHA256 !== undefined];
    };
    const { ETag } = await s3.send(upload('hello world'));
    const { Deleted } = await s3.send(
      new DeleteObjectsCommand({ Bucket: 'b', Delete: { Objects: [{ Key: 'a.txt' }] } }),
    );
    return { ETag, Deleted, plain: await download('plain.json'), config: await download('config.json') };
  });
  const common = { ETag: '"1"', Deleted: [{ Key: 'a.txt' }], plain: ['{"a":1}', true] };
  expect(live).toEqual({ ...common, config: [OBJECTS['config.json'], true] });
  expect(replayed).toEqual({ ...common, config: ['{"password":"REDACTED"}', false] });
  expect(exported).not.toMatch(/hush/i);
});
