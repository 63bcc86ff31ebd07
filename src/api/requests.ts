import type { TSchema } from '@sinclair/typebox';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { UsageError } from '../common/errors.js';
import { Group } from '../common/schema.js';
import { printable } from '../common/text.js';
import { readValue, SettingError } from '../config/read-value.js';
import type { Logger } from 'pino';
import { ErrorBody, HttpError } from './http-error.js';
import { LIMITS } from './limits.js';

/** In place of Fastify's own words, which name no fix and may quote the URL with its token. */
const REWORDED: Record<string, string> = {
  FST_ERR_CTP_BODY_TOO_LARGE: `The body is too large. Send at most ${LIMITS.bodyBytes} bytes.`,
  FST_ERR_CTP_INVALID_MEDIA_TYPE: 'The body must be JSON. Send it with "Content-Type: application/json".',
  FST_ERR_BAD_URL: 'The path is not valid. Write a % in it as %25.',
  FST_ERR_MAX_PARAM_LENGTH: 'A part of the path is too long. Check the ids in it.',
};

function parseBody({ headers }: FastifyRequest, text: string): unknown {
  if (text === '') return undefined;
  if (!/^application\/json\b/i.test(headers['content-type'] ?? ''))
    throw new HttpError(415, REWORDED.FST_ERR_CTP_INVALID_MEDIA_TYPE);
  try {
    return JSON.parse(text);
  } catch {
    throw new UsageError('The body is not valid JSON. Send an object, such as {"frequency": "118M"}.');
  }
}

/** Requests are read as the configuration is, so they take "2.4M" and get the same advice. */
export function readRequests(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'string' }, (request: FastifyRequest, text: string) =>
    Promise.resolve().then(() => parseBody(request, text)),
  );
  app.setValidatorCompiler<TSchema>(({ schema, httpPart }) => (data: unknown) => {
    try {
      return { value: readValue(schema, data) };
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      const whole = `The ${httpPart ?? 'request'} must be a JSON object.`;
      return { error: new UsageError(error.path.length > 0 ? error.message : whole) };
    }
  });
  // The response schemas are there for OpenAPI; the payload differs by mode, and must not be filtered.
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.addHook('onRoute', (route) => {
    const response = { ...(route.schema?.response as object | undefined), default: ErrorBody };
    route.schema = { querystring: Group({}), ...route.schema, response };
  });
}

export function sendError(error: FastifyError, _request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const status = error instanceof UsageError ? 400 : (error.statusCode ?? 500);
  return reply
    .code(status)
    .type('application/json; charset=utf-8')
    .send({ message: REWORDED[error.code] ?? error.message });
}

export function answerErrors(app: FastifyInstance, logger: Logger): void {
  app.setErrorHandler((error: FastifyError, request, reply) => {
    if (sendError(error, request, reply).statusCode === 500)
      logger.error({ route: request.routeOptions.url }, error.message);
  });
  app.setNotFoundHandler((request) => {
    const path = printable(request.url.split(/[?&;#]/)[0].slice(0, 200));
    throw new HttpError(404, `There is no route ${request.method} ${path}. /api/v1/openapi.json lists them.`);
  });
}
