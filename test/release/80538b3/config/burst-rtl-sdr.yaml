# A burst link on an RTL-SDR: phaselock serve --config config/burst-rtl-sdr.yaml
# The link below is an example. Describe your sender's with the options in docs/burst.md.
receivers:
  - id: sensors
    source: rtl-sdr
    frequency: 433.92M # each burst may be up to a fifth of the symbol rate from here
    gain: 30 # fixed, since automatic gain would change within a burst
    ppm: 0 # the dongle's crystal; a frame's carrierOffsetHz shows what is left
    mode: burst
    symbolRate: 50k
    options:
      modulation: sdqpsk
      preambleSymbols: 16
      syncWord: 1ACFFC1D
      length: { bytes: 1 } # or, for a fixed size, payloadBytes: 32
      crc: { kind: ccitt-false }
      whitening: { kind: pn9 }
      holdSeconds: 300 # longer than the senders are ever silent
    outputs:
      - { type: files, directory: frames }
