import { open, readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { ListedFile, ListedPicture, PICTURE_KINDS } from '../common/pictures.js';
import { Choice, Group } from '../common/schema.js';
import { printable } from '../common/text.js';
import { isoTime, parseTimeMs } from '../common/time.js';
import type { ArchivedPicture } from '../service/archive/picture-archive.js';
import { HttpError } from './http-error.js';
import { Limit, ReceiverFilter, receiverNamed, ReceiverParams, RECEIVERS_PATH, type StationView } from './lookup.js';
import { contentOf } from './openapi.js';

const PICTURES_PATH = '/api/v1/pictures';
const FILES_PATH = '/api/v1/files';
/** A picture does not change, but after a deletion another can take its name. */
const CACHED = 'private, max-age=3600';

const PictureQuery = Group({
  receiver: ReceiverFilter,
  kind: Type.Optional(Choice(PICTURE_KINDS)),
  satellite: Type.Optional(Type.String()),
  channel: Type.Optional(Type.Integer()),
  limit: Limit,
  before: Type.Optional(
    Type.String({ description: "Only those older than this: a picture's id, or a time in ISO 8601" }),
  ),
});
const FileQuery = Group({ receiver: ReceiverFilter, limit: Limit });
const Params = Type.Object({ id: Type.String({ description: 'From the list' }) });

interface ById {
  Params: Static<typeof Params>;
}

function listed({ id, record }: ArchivedPicture): ListedPicture {
  return {
    ...record,
    id,
    url: `${PICTURES_PATH}/${id}/picture.png`,
    thumbnailUrl: `${PICTURES_PATH}/${id}/thumbnail.jpg`,
  };
}

function gone(what: string): never {
  throw new HttpError(
    404,
    `There is no such ${what}. It may have been deleted; /api/v1/${what}s lists those that there are.`,
  );
}

/** The archive, and the picture that is arriving. */
export function pictureRoutes(app: FastifyInstance, { archive, receivers }: StationView): void {
  const { pictures, files } = archive;
  const pictureNamed = async (id: string): Promise<ArchivedPicture> => {
    await archive.loaded;
    return pictures.find(id) ?? gone('picture');
  };
  const boundOf = (before: string): ArchivedPicture | string => {
    const timeMs = parseTimeMs(before);
    const bound = pictures.find(before) ?? (timeMs === null ? null : isoTime(timeMs));
    if (bound !== null) return bound;
    throw new HttpError(
      400,
      `before cannot be "${printable(before.slice(0, 60))}". Give a picture's id, or a time such as 2026-02-14T18:00Z.`,
    );
  };
  const fileSchema = (summary: string, mediaType: string): object => ({
    summary,
    params: Params,
    response: { 200: contentOf(mediaType, summary) },
  });

  app.get<{ Querystring: Static<typeof PictureQuery> }>(
    PICTURES_PATH,
    {
      schema: {
        summary: 'Pictures, newest first',
        querystring: PictureQuery,
        response: { 200: Type.Array(ListedPicture) },
      },
    },
    async ({ query }) => {
      await archive.loaded;
      return (await pictures.list({ ...query, before: query.before && boundOf(query.before) })).map(listed);
    },
  );

  app.get<ById>(
    `${PICTURES_PATH}/:id`,
    { schema: { summary: 'One entry of that list', params: Params, response: { 200: ListedPicture } } },
    async ({ params }) => listed(await pictureNamed(params.id)),
  );

  app.get<ById>(
    `${PICTURES_PATH}/:id/picture.png`,
    { schema: fileSchema('A picture', 'image/png') },
    async ({ params }, reply) => {
      const path = pictures.pngPath(await pictureNamed(params.id));
      const file = await open(path).catch(() => gone('picture'));
      return reply
        .type('image/png')
        .header('cache-control', CACHED)
        .header('content-length', (await file.stat()).size)
        .header('content-disposition', `inline; filename="${basename(path).replace(/[^\w.-]/g, '_')}"`)
        .send(file.createReadStream());
    },
  );

  app.get<ById>(
    `${PICTURES_PATH}/:id/thumbnail.jpg`,
    { schema: fileSchema('Its thumbnail', 'image/jpeg') },
    async ({ params }, reply) => {
      const bytes = await pictures.thumbnail(await pictureNamed(params.id)).catch(() => gone('picture'));
      return reply.type('image/jpeg').header('cache-control', CACHED).send(bytes);
    },
  );

  app.get<ById>(
    `${RECEIVERS_PATH}/:id/arriving.png`,
    {
      schema: {
        ...fileSchema('The picture that is arriving, as far as it has come', 'image/png'),
        params: ReceiverParams,
      },
    },
    async ({ params }, reply) => {
      const png = await receiverNamed(receivers, params.id).products?.preview();
      if (!png)
        throw new HttpError(404, 'No picture is arriving now. The status tells when one is, as pictures.arriving.');
      return reply.type('image/png').send(png);
    },
  );

  app.get<{ Querystring: Static<typeof FileQuery> }>(
    FILES_PATH,
    {
      schema: {
        summary: 'The latest texts and other files',
        querystring: FileQuery,
        response: { 200: Type.Array(ListedFile) },
      },
    },
    async ({ query }) => {
      await archive.loaded;
      const wanted = files.recent.filter(({ receiver }) => receiver === (query.receiver ?? receiver));
      return wanted.slice(0, query.limit).map((file) => ({ ...file, url: `${FILES_PATH}/${file.id}` }));
    },
  );

  app.get<ById>(
    `${FILES_PATH}/:id`,
    { schema: fileSchema('A file from that list', 'text/plain') },
    async ({ params }, reply) => {
      const file = files.recent.find(({ id }) => id === params.id) ?? gone('file');
      const bytes = await readFile(files.pathOf(file)).catch(() => gone('file'));
      // Whatever its name says, nothing from the air is ever served as a page or a script.
      if (!bytes.includes(0)) return reply.type('text/plain; charset=utf-8').send(bytes);
      const attachment = `attachment; filename="${basename(file.path)}"`;
      return reply.type('application/octet-stream').header('content-disposition', attachment).send(bytes);
    },
  );
}
