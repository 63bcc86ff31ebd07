#!/usr/bin/python3
"""The frames that gr-satellites decodes from a BPSK recording, one a line in hex. Needs Debian's gr-satellites.

usage: gr-satellites.py WAV SYMBOL_RATE CARRIER_HZ ax25|ax25-g3ruh|by70-1
"""
import json
import os
import re
import subprocess
import sys
import tempfile

FRAMINGS = {
    'ax25': {'framing': 'AX.25'},
    'ax25-g3ruh': {'framing': 'AX.25 G3RUH'},
    'by70-1': {'framing': 'CCSDS Concatenated', 'precoding': 'differential', 'RS basis': 'conventional',
               'frame size': 114}}
# Debian's gr-satellites looks for these names where GNU Radio 3.9 had them.
LAUNCH = '''
import runpy
from gnuradio import blocks, gr, pdu
blocks.byte_t, blocks.float_t = gr.types.byte_t, gr.types.float_t
blocks.pdu_to_tagged_stream, blocks.tagged_stream_to_pdu = pdu.pdu_to_tagged_stream, pdu.tagged_stream_to_pdu
runpy.run_path('/usr/bin/gr_satellites', run_name='__main__')
'''

wav, symbol_rate, carrier, framing = sys.argv[1:]
link = {'frequency': 435e6, 'modulation': 'BPSK', 'baudrate': int(symbol_rate), 'data': ['frames'],
        **FRAMINGS[framing]}
with tempfile.TemporaryDirectory() as home:
    os.mkdir(f'{home}/.gr_satellites')
    with open(f'{home}/.gr_satellites/config.ini', 'w') as config:
        config.write('[Groundstation]\ncallsign=\nlatitude=0\nlongitude=0\nsubmit_tlm=no\n')
    with open(f'{home}/link.yml', 'w') as description:
        json.dump({'name': 'link', 'norad': 1, 'data': {'frames': {'unknown': None}}, 'transmitters': {'link': link}},
                  description)
    dump = subprocess.run([sys.executable, '-c', LAUNCH, f'{home}/link.yml', '--wavfile', wav, '--samp_rate', '48e3',
                           '--f_offset', carrier],
                          check=True, timeout=60, capture_output=True, text=True,
                          env={**os.environ, 'HOME': home, 'GR_SATELLITES_SUBMIT_TLM': '0'}).stdout
for frame in re.split(r'^(?=0000: )', dump, flags=re.M)[1:]:
    print(''.join(re.findall(r'^[0-9a-f]{4}: (.*)$', frame, re.M)).replace(' ', ''))
