// The thread that turns a receiver's frames into pictures, so that neither samples nor requests wait for one.
import { parentPort, workerData } from 'node:worker_threads';
import { modeNamed } from '../../pipeline/modes/index.js';
import { orbitLookup } from '../../sky/orbit.js';
import { ProductBatch } from './product-batch.js';
import type { ProductReply, ProductRequest } from './protocol.js';

/** The facts of the arriving picture come with a preview, of which the smallest will do. */
const FACTS_PIXELS = 8;
const FACTS_INTERVAL_MS = 500;

const batch = new ProductBatch();
let locate = orbitLookup([]);
let facts: { arriving: ProductReply['arriving']; takenMs: number } = { arriving: null, takenMs: -Infinity };
const stage = modeNamed(workerData as string).gives.products?.({
  sink: batch,
  nowMs: Date.now,
  locate: (satellite, timeMs) => locate(satellite, timeMs),
});

parentPort?.on('message', ({ frames, seconds, flush, previewPixels, elements }: ProductRequest) => {
  if (!stage) return;
  if (elements) locate = orbitLookup(elements);
  for (const frame of frames) stage.push(frame.bytes, frame.seconds);
  stage.advance(seconds);
  if (flush) stage.flush();
  const gathered = batch.take();
  if (flush || gathered.pictures.length > 0 || performance.now() - facts.takenMs > FACTS_INTERVAL_MS)
    facts = { arriving: stage.preview(FACTS_PIXELS)?.facts ?? null, takenMs: performance.now() };
  const preview = previewPixels === undefined ? null : stage.preview(previewPixels);
  const reply: ProductReply = { ...gathered, status: stage.status(), arriving: facts.arriving, preview };
  parentPort?.postMessage(
    reply,
    gathered.pictures.map(({ raster }) => raster.pixels.buffer as ArrayBuffer),
  );
});
