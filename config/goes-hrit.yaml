# Pictures from GOES on an RTL-SDR, with a dish and a filtered amplifier, and the same frames for goestools.
#   phaselock serve --config config/goes-hrit.yaml
station:
  keep: { gigabytes: 20 }
receivers:
  - id: goes
    source: rtl-sdr
    satellite: goes
    sampleRate: 2.4M
    # This puts about 4.5 V on the antenna socket. Remove it if the amplifier has its own supply.
    biasTee: true
    # The pictures need neither of these.
    outputs:
      # As they come: goesproc --config goesproc.conf --mode packet --subscribe tcp://127.0.0.1:5004
      - { type: nanomsg, host: 127.0.0.1, port: 5004 }
      # For later. They take 4.4 GB a day, and "keep" does not delete them.
      - { type: frames, path: hrit.raw }
