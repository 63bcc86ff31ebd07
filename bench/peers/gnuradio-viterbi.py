#!/usr/bin/python3
"""The Viterbi baseline: GNU Radio's K=7 rate-1/2 decoder (VOLK's SIMD kernel). Needs Debian's gnuradio."""
import json
import os
import tempfile
import time
from gnuradio import blocks, fec, gr

BITS = 60_000_000
with tempfile.NamedTemporaryFile() as soft:
    soft.write(os.urandom(2 * BITS))
    soft.flush()
    graph = gr.top_block()
    decoder = fec.cc_decoder.make(8192, 7, 2, [79, 109], 0, -1, fec.CC_STREAMING, False)
    graph.connect(blocks.file_source(1, soft.name), fec.decoder(decoder, 1, 1), blocks.null_sink(1))
    cpu = time.process_time()
    graph.run()
    print(json.dumps({'megabitsPerCpuSecond': BITS / 1e6 / (time.process_time() - cpu)}))
