import type { AddressInfo } from 'node:net';
import websocket from '@fastify/websocket';
import { fastify, type FastifyInstance } from 'fastify';
import { UsageError } from '../common/errors.js';
import { describeListenError, hostAndPort } from '../common/network.js';
import type { ServerConfig } from '../config/schema.js';
import type { Logger } from 'pino';
import { guardAccess, listensOnLoopback } from './access.js';
import { dashboardRoute } from './dashboard-route.js';
import { healthRoutes } from './health-routes.js';
import { enforceLimits, LIMITS } from './limits.js';
import type { StationView } from './lookup.js';
import { openApiRoute } from './openapi.js';
import { pictureRoutes } from './picture-routes.js';
import { receiverRoutes } from './receiver-routes.js';
import { answerErrors, readRequests, sendError } from './requests.js';
import { stationRoutes } from './station-routes.js';
import { streamRoutes } from './stream-routes.js';
import { topicRoute } from './topic-route.js';
import { WebSocketOnlyRequest } from './upgrade.js';

export interface Server {
  /** Where it listens, such as http://127.0.0.1:8400. */
  url: string;
  close(): Promise<void>;
}

const HEADERS = {
  'content-security-policy':
    "default-src 'self'; img-src 'self' data: blob:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

/** A client that vanished without a word is found out after this long, and gives up its place. */
const PROBE_AFTER_MS = 60_000;

async function createApp(config: ServerConfig, station: StationView, logger: Logger): Promise<FastifyInstance> {
  const app = fastify({
    forceCloseConnections: true,
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: 1000 * LIMITS.requestSeconds,
    http: {
      IncomingMessage: WebSocketOnlyRequest,
      keepAlive: true,
      keepAliveInitialDelay: PROBE_AFTER_MS,
      headersTimeout: 1000 * LIMITS.requestSeconds,
      connectionsCheckingInterval: 2000,
    },
    frameworkErrors(error, request, reply) {
      // No hook runs for these, so nothing else would close a connection that asked for a WebSocket.
      reply.header('connection', 'close').raw.once('finish', () => request.socket.destroySoon());
      sendError(error, request, reply);
    },
  });
  answerErrors(app, logger);
  await app.register(websocket, { options: { maxPayload: LIMITS.messageBytes, autoPong: false } });
  app.addHook('onRequest', (_request, reply, done) => {
    // On the raw reply, where the endless streams find them too.
    for (const [name, value] of Object.entries(HEADERS)) reply.raw.setHeader(name, value);
    done();
  });
  guardAccess(app, config);
  await enforceLimits(app);

  // The page holds no secret, and must load before it can ask for the token.
  await app.register(async (page) => {
    page.addHook('onRoute', (route) => void (route.config = { ...route.config, open: true }));
    await dashboardRoute(page);
  });
  await app.register(async (api) => {
    readRequests(api);
    await openApiRoute(api);
    for (const addRoutes of [receiverRoutes, topicRoute, streamRoutes]) addRoutes(api, station.receivers);
    for (const addRoutes of [stationRoutes, pictureRoutes, healthRoutes]) addRoutes(api, station);
  });
  return app;
}

/** The station's receivers may still be filling: the port is taken before any radio is opened. */
export async function startServer(config: ServerConfig, station: StationView, logger: Logger): Promise<Server> {
  const app = await createApp(config, station, logger);
  await app.ready();
  try {
    await app.listen({ host: config.host, port: config.port });
  } catch (error) {
    await app.close();
    throw new UsageError(describeListenError(error, config, '--'));
  }
  if (config.token === undefined && !listensOnLoopback(app))
    logger.warn(`Anyone who can reach ${config.host} can watch. Changes are refused until PHASELOCK_TOKEN is set.`);
  const close = async (): Promise<void> => {
    // A polite close would wait for clients that never read.
    for (const client of app.websocketServer.clients) client.terminate();
    await app.close();
  };
  return { url: `http://${hostAndPort(config.host, (app.server.address() as AddressInfo).port)}`, close };
}
