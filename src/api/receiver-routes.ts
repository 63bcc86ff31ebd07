import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { UsageError } from '../common/errors.js';
import { stampedRecord } from '../common/frame-record.js';
import { Frame, HistoryPoint, ReceiverEvent, Stamp } from '../common/records.js';
import { Group } from '../common/schema.js';
import { ReceiverStatus, Simulation } from '../common/status.js';
import { RetuneProperties } from '../config/schema.js';
import { Limit, receiverNamed, ReceiverParams, RECEIVERS_PATH, type Receivers } from './lookup.js';

const Retuning = Group(RetuneProperties);
const SimulationChange = Type.Partial(
  Group({
    ...Simulation.properties,
    slipDegrees: Type.Number({ minimum: -360, maximum: 360, description: "Turns the carrier's phase by this, once" }),
  }),
);
const Paging = Group({
  limit: Limit,
  after: Type.Optional(
    Type.Integer({ minimum: 0, description: 'Give the entries that follow this sequence number, not the latest' }),
  ),
});

interface ById {
  Params: Static<typeof ReceiverParams>;
}

function refuseEmpty<Body extends object>(body: Body, fields: string): Body {
  if (Object.keys(body).length === 0) throw new UsageError(`There is nothing to change. Give ${fields}.`);
  return body;
}

/** Status, records and controls. */
export function receiverRoutes(app: FastifyInstance, receivers: Receivers): void {
  const one = `${RECEIVERS_PATH}/:id`;
  const params = ReceiverParams;
  const response = { 200: ReceiverStatus };

  app.get(
    RECEIVERS_PATH,
    { schema: { summary: 'The status of every receiver', response: { 200: Type.Array(ReceiverStatus) } } },
    () => receivers.map((receiver) => receiver.status()),
  );

  app.get<ById>(one, { schema: { summary: 'The status of one receiver', params, response } }, (request) =>
    receiverNamed(receivers, request.params.id).status(),
  );

  app.patch<ById & { Body: Static<typeof Retuning> }>(
    one,
    { schema: { summary: 'Retunes. A refused value changes nothing', params, body: Retuning, response } },
    async (request) => {
      const receiver = receiverNamed(receivers, request.params.id);
      await receiver.retune(refuseEmpty(request.body, 'frequency, gain or offset'));
      return receiver.status();
    },
  );

  app.patch<ById & { Body: Static<typeof SimulationChange> }>(
    `${one}/simulation`,
    { schema: { summary: 'Changes a simulated signal', params, body: SimulationChange, response } },
    (request) => {
      const receiver = receiverNamed(receivers, request.params.id);
      receiver.simulate(refuseEmpty(request.body, 'esn0Db, carrierOffsetHz or slipDegrees'));
      return receiver.status();
    },
  );

  app.post<ById>(
    `${one}/reset`,
    { schema: { summary: 'Gives up the lock and acquires again', params, response } },
    (request) => {
      if (JSON.stringify(request.body ?? {}) !== '{}') throw new UsageError('A reset takes no fields. Send no body.');
      const receiver = receiverNamed(receivers, request.params.id);
      receiver.reset();
      return receiver.status();
    },
  );

  for (const [journal, entry] of [
    ['events', ReceiverEvent],
    ['frames', Frame],
  ] as const) {
    const schema = {
      summary: `The most recent ${journal}, oldest first`,
      params,
      querystring: Paging,
      response: { 200: Type.Array(Type.Object({ ...entry.properties, ...Stamp.properties })) },
    };
    app.get<ById & { Querystring: Static<typeof Paging> }>(
      `${one}/${journal}`,
      { schema },
      ({ params: { id }, query: { limit, after } }) => {
        const { events, frames } = receiverNamed(receivers, id);
        return journal === 'events' ? events.recent(limit, after) : frames.recent(limit, after).map(stampedRecord);
      },
    );
  }

  app.get<ById>(
    `${one}/history`,
    {
      schema: {
        summary: 'The last hour, one point a second',
        params,
        response: { 200: Type.Array(HistoryPoint) },
      },
    },
    (request) => receiverNamed(receivers, request.params.id).history.points,
  );
}
