import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Passes } from '../common/passes.js';
import { RadioStatus } from '../common/radios.js';
import { Group } from '../common/schema.js';
import { Limit, ReceiverFilter, type StationView } from './lookup.js';

const PassQuery = Group({ receiver: ReceiverFilter, limit: Limit });

/** The radios and the passes. */
export function stationRoutes(app: FastifyInstance, station: StationView): void {
  app.get(
    '/api/v1/radios',
    { schema: { summary: 'Each radio, its tuning, and its receivers', response: { 200: Type.Array(RadioStatus) } } },
    () => station.radios.map((radio) => radio.status()),
  );

  app.get<{ Querystring: Static<typeof PassQuery> }>(
    '/api/v1/passes',
    {
      schema: {
        summary: "The next day's passes, and the latest ones",
        querystring: PassQuery,
        response: { 200: Passes },
      },
    },
    async ({ query }) => {
      await station.archive.loaded;
      return station.passes(query);
    },
  );
}
