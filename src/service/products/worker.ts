// The thread that turns a receiver's frames into pictures, so that neither samples nor requests wait for one.
import { parentPort, workerData } from 'node:worker_threads';
import type { ReceiverEvent } from '../../common/records.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import { orbitLookup } from '../../sky/orbit.js';
import type { Delivery, ProductReply, ProductRequest, ProductSetup } from './protocol.js';

/** The facts of the arriving picture come with a preview, of which the smallest will do. */
const FACTS_PIXELS = 8;
const FACTS_INTERVAL_MS = 500;

const { mode, writing } = workerData as ProductSetup;
const events: ReceiverEvent[] = [];
let locate = orbitLookup([]);
let facts: { arriving: ProductReply['arriving']; takenMs: number } = { arriving: null, takenMs: -Infinity };

function deliver(delivery: Delivery, moved: ArrayBuffer[] = []): void {
  Atomics.store(writing, 0, 1);
  parentPort?.postMessage(delivery, moved);
  Atomics.wait(writing, 0, 1);
  facts.takenMs = -Infinity;
}

const stage = modeNamed(mode).gives.products?.({
  sink: {
    picture: (picture) => deliver({ picture }, [picture.raster.pixels.buffer as ArrayBuffer]),
    file: (file) => deliver({ file }),
    event: (event) => events.push(event),
  },
  nowMs: Date.now,
  locate: (satellite, timeMs) => locate(satellite, timeMs),
});

parentPort?.on('message', ({ frames, seconds, flush, previewPixels, elements }: ProductRequest) => {
  if (!stage) return;
  if (elements) locate = orbitLookup(elements);
  for (const frame of frames) stage.push(frame.bytes, frame.seconds);
  stage.advance(seconds);
  if (flush) stage.flush();
  // The host moves the time on only while it knows of a picture, so it must hear of a new one at once.
  if (flush || !facts.arriving || performance.now() - facts.takenMs > FACTS_INTERVAL_MS)
    facts = { arriving: stage.preview(FACTS_PIXELS)?.facts ?? null, takenMs: performance.now() };
  const preview = previewPixels === undefined ? null : stage.preview(previewPixels);
  const reply: ProductReply = { events: events.splice(0), status: stage.status(), arriving: facts.arriving, preview };
  parentPort?.postMessage(reply);
});
