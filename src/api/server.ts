import type { AddressInfo } from 'node:net';
import swagger from '@fastify/swagger';
import websocket from '@fastify/websocket';
import type { TSchema } from '@sinclair/typebox';
import { fastify, type FastifyError, type FastifyInstance } from 'fastify';
import { codeOf, messageOf, UsageError } from '../common/errors.js';
import { packageVersion } from '../common/package-files.js';
import { Group } from '../common/schema.js';
import { printable } from '../common/text.js';
import { readValue, SettingError } from '../config/read-value.js';
import type { ServerConfig } from '../config/schema.js';
import type { Logger } from '../service/log.js';
import { healthRoutes } from './health-routes.js';
import type { Receivers } from './lookup.js';
import { receiverRoutes } from './receiver-routes.js';
import { streamRoutes } from './stream-routes.js';
import { topicRoute } from './topic-route.js';

export interface Server {
  /** Where it listens, such as http://127.0.0.1:8400. */
  url: string;
  close(): Promise<void>;
}

/** Requests are read as the configuration is, so they take "2.4M" and get the same advice. */
function useSchemas(app: FastifyInstance): void {
  app.setValidatorCompiler<TSchema>(({ schema, httpPart }) => (data: unknown) => {
    try {
      return { value: readValue(schema, data) };
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      return {
        error: new UsageError(
          error.path.length > 0 ? error.message : `The ${httpPart ?? 'request'} must be a JSON object.`,
        ),
      };
    }
  });
  // The response schemas are there for OpenAPI; the payload differs by mode, and must not be filtered.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.addHook('onRoute', (route) => {
    if (route.url.startsWith('/api/')) route.schema = { querystring: Group({}), ...route.schema };
  });
}

function answerErrors(app: FastifyInstance, logger: Logger): void {
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = error instanceof UsageError ? 400 : (error.statusCode ?? 500);
    if (status === 500) logger.error({ route: request.routeOptions.url }, error.message);
    return reply.code(status).send({ message: error.message });
  });
  app.setNotFoundHandler((request, reply) => {
    const path = printable(request.url.split('?')[0].slice(0, 200));
    return reply
      .code(404)
      .send({ message: `There is no route ${request.method} ${path}. /api/v1/openapi.json lists them.` });
  });
}

function describeListenError(error: unknown, { host, port }: ServerConfig): string {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} on ${host} is in use. Stop the program that has it, or choose another with --port.`;
    case 'EACCES':
      return `Port ${port} is not open to this user. Choose one above 1023 with --port.`;
    default:
      return `Cannot listen on ${host} (${messageOf(error)}). Give an address of this machine with --host.`;
  }
}

/** `receivers` may still be filling: the port is taken before any radio is opened. */
export async function startServer(config: ServerConfig, receivers: Receivers, logger: Logger): Promise<Server> {
  const app = fastify({ forceCloseConnections: true });
  useSchemas(app);
  answerErrors(app, logger);
  await app.register(swagger, {
    openapi: { openapi: '3.1.0', info: { title: 'phaselock', version: packageVersion() } },
  });
  await app.register(websocket, { options: { maxPayload: 1024 } });
  for (const addRoutes of [receiverRoutes, topicRoute, streamRoutes, healthRoutes]) addRoutes(app, receivers);
  app.get('/api/v1/openapi.json', { schema: { summary: 'This description' } }, () => app.swagger());

  try {
    await app.listen({ host: config.host, port: config.port });
  } catch (error) {
    await app.close();
    throw new UsageError(describeListenError(error, config));
  }
  const close = async (): Promise<void> => {
    // A polite close would wait for clients that never read.
    for (const client of app.websocketServer.clients) client.terminate();
    await app.close();
  };
  return {
    url: `http://${config.host.includes(':') ? `[${config.host}]` : config.host}:${(app.server.address() as AddressInfo).port}`,
    close,
  };
}
