import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { listOf } from '../common/text.js';
import { HttpError } from './http-error.js';
import type { StationView } from './lookup.js';
import { createMetrics } from './metrics.js';
import { contentOf } from './openapi.js';

/** What monitoring asks for. */
export function healthRoutes(app: FastifyInstance, station: StationView): void {
  const { receivers } = station;
  const metrics = createMetrics(station);
  const response = { 200: Type.Object({ message: Type.String() }) };

  app.get(
    '/metrics',
    { schema: { summary: 'Metrics for Prometheus', response: { 200: contentOf('text/plain', 'The metrics') } } },
    async (_request, reply) => reply.type('text/plain; version=0.0.4; charset=utf-8').send(await metrics()),
  );

  app.get(
    '/healthz',
    { config: { open: true }, schema: { summary: '200 while the daemon answers', response } },
    () => ({
      message: 'The daemon is running.',
    }),
  );

  app.get('/readyz', { schema: { summary: '200 while every source delivers samples, else 503', response } }, () => {
    const down = receivers.filter((receiver) => !receiver.status().source.up).map(({ config }) => config.id);
    if (down.length > 0) throw new HttpError(503, `No samples are arriving for ${listOf(down, 'and')}.`);
    if (receivers.length === 0) throw new HttpError(503, 'The receivers are starting.');
    return { message: 'Every source delivers samples.' };
  });
}
