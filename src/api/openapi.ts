import swagger from '@fastify/swagger';
import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { packageVersion } from '../common/package-files.js';

/** The schema of a reply that is not JSON. */
export function contentOf(mediaType: string, description: string): object {
  return { description, content: { [mediaType]: { schema: Type.String() } } };
}

/** Describes the routes that are added after it. */
export async function openApiRoute(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'phaselock', version: packageVersion() },
      components: {
        securitySchemes: {
          bearer: { type: 'http', scheme: 'bearer' },
          query: { type: 'apiKey', in: 'query', name: 'token', description: 'For reads only' },
        },
      },
      // The empty entry says that a daemon may ask for neither.
      security: [{}, { bearer: [] }, { query: [] }],
    },
  });
  const schema = { summary: 'This description', response: { 200: Type.Object({}, { additionalProperties: true }) } };
  app.get('/api/v1/openapi.json', { schema }, () => app.swagger());
}
