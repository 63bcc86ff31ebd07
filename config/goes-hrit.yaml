# GOES HRIT from an RTL-SDR, with a dish and a filtered amplifier that is powered through the cable.
#   phaselock serve --config config/goes-hrit.yaml
receivers:
  - id: goes
    source: rtl-sdr
    frequency: 1694.1 MHz
    sampleRate: 2.4M
    gain: 30
    # This puts about 4.5 V on the antenna socket. Remove it if the amplifier has its own supply.
    biasTee: true
    mode: ccsds
    symbolRate: 927k
    outputs:
      # For pictures as they come: goesproc --config goesproc.conf --mode packet --subscribe tcp://127.0.0.1:5004
      - { type: nanomsg, host: 127.0.0.1, port: 5004 }
      # The same 892-byte frames, kept for later. They take 4.4 GB a day.
      - { type: frames, path: hrit.raw }
