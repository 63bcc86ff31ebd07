// Loaded into the daemon under soak: it kills a worker when told to, and reports what the process holds.
import { readdirSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const workers = new Set();
  process.on('disconnect', () => process.exit(1));
  process.on('worker', (worker) => workers.add(worker.once('exit', () => workers.delete(worker))));
  process.on('message', ({ kill }) => {
    if (kill !== undefined) return void [...workers][kill % workers.size]?.terminate();
    const { rss, heapUsed } = process.memoryUsage();
    process.send({
      rss,
      heapUsed,
      descriptors: readdirSync('/dev/fd').length,
      handles: process.getActiveResourcesInfo().length,
    });
  });
}
