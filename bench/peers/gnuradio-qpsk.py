#!/usr/bin/python3
"""The GNU Radio baseline: cs8 file -> matched filter and clock recovery -> Costas loop -> symbols.

usage: gnuradio-qpsk.py FILE SAMPLE_RATE SYMBOL_RATE ROLL_OFF   (needs Debian's gnuradio)
It stops at symbols: no frame sync, no error correction. Prints CPU seconds for each second of signal,
start-up left out.
"""
import json
import os
import sys
import time
from gnuradio import blocks, digital, filter, gr

path, (rate, symbol_rate, roll_off) = sys.argv[1], map(float, sys.argv[2:5])
sps, arms = rate / symbol_rate, 32
taps = filter.firdes.root_raised_cosine(arms, arms * sps, 1.0, roll_off, int(8 * sps * arms))
graph = gr.top_block()
graph.connect(
    blocks.file_source(gr.sizeof_char, path),
    blocks.interleaved_char_to_complex(False, 38.0),
    digital.symbol_sync_cc(digital.TED_SIGNAL_TIMES_SLOPE_ML, sps, 0.002, 1.0, 1.0, 0.01, 1,
                           digital.constellation_qpsk().base(), digital.IR_PFB_MF, arms, taps),
    digital.costas_loop_cc(0.005, 4),
    blocks.null_sink(gr.sizeof_gr_complex))
cpu, wall = time.process_time(), time.perf_counter()
graph.run()
seconds = os.path.getsize(path) / 2 / rate
print(json.dumps({'cpuPerSignalSecond': (time.process_time() - cpu) / seconds,
                  'wallPerSignalSecond': (time.perf_counter() - wall) / seconds}))
