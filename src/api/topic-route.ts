import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { Group } from '../common/schema.js';
import { listOf } from '../common/text.js';
import { HttpError } from './http-error.js';
import { receiverNamed, ReceiverParams, RECEIVERS_PATH, type Receivers } from './lookup.js';

const TOPICS = ['status', 'events', 'frames', 'constellation', 'spectrum'] as const;
const ONE_TOPIC = `(${TOPICS.join('|')})`;
const Query = Group({
  topics: Type.String({
    pattern: `^${ONE_TOPIC}(,${ONE_TOPIC})*$`,
    'x-expected': `any of ${listOf(TOPICS, 'and')}, with commas between`,
    default: 'status,events,frames',
    description: 'What to send, with commas between',
  }),
});

/** A client this far behind gets no more status or plots until it catches up: the next one replaces them anyway. */
const SKIP_BYTES = 64 * 1024;
/** Events and frames cannot be skipped, so a client this far behind is cut off. */
const CUT_OFF_BYTES = 1024 * 1024;

/** All clients get a message in one go, so keeping the last is enough to serialise each only once. */
let last = { data: {}, message: Buffer.alloc(0) };

function messageFor(topic: string, data: object): Buffer {
  if (data !== last.data) last = { data, message: Buffer.from(JSON.stringify({ topic, data })) };
  return last.message;
}

/** The WebSocket that pushes a receiver's status, records and plots. */
export function topicRoute(app: FastifyInstance, receivers: Receivers): void {
  app.route<{ Params: Static<typeof ReceiverParams>; Querystring: Static<typeof Query> }>({
    method: 'GET',
    url: `${RECEIVERS_PATH}/:id/stream`,
    config: { endless: true },
    schema: {
      summary: 'A WebSocket of {"topic", "data"} messages',
      params: ReceiverParams,
      querystring: Query,
      response: { 101: Type.Null({ description: 'The WebSocket is open' }) },
    },
    preHandler(request, _reply, done) {
      receiverNamed(receivers, request.params.id);
      done();
    },
    handler() {
      throw new HttpError(426, 'This route is a WebSocket. Open it with ws://.');
    },
    wsHandler(socket, request) {
      const receiver = receiverNamed(receivers, request.params.id);
      const topics = TOPICS.filter((topic) => request.query.topics.split(',').includes(topic));
      const send = (topic: (typeof TOPICS)[number], data: object): void => {
        if (socket.bufferedAmount > CUT_OFF_BYTES) socket.terminate();
        else if (socket.bufferedAmount < SKIP_BYTES || topic === 'events' || topic === 'frames')
          socket.send(messageFor(topic, data), { binary: false });
      };
      const subscriptions = topics.map((topic) => receiver.subscribe(topic, (data: object) => send(topic, data)));
      socket.on('close', () => subscriptions.forEach((unsubscribe) => unsubscribe()));
      if (topics.includes('status')) send('status', receiver.status());
    },
  });
}
