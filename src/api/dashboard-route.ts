import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { builtFile } from '../common/package-files.js';

/** The page at `/`, and its files under `/assets/`. They hold nothing of any receiver. */
export async function dashboardRoute(app: FastifyInstance): Promise<void> {
  const folder = fileURLToPath(builtFile('dashboard'));
  await app.register(fastifyStatic, { root: `${folder}/assets`, prefix: '/assets/', index: false });
  app.get('/', { schema: { hide: true } }, (_request, reply) => reply.sendFile('index.html', folder));
}
