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
      # Bare 892-byte frames, from which goesproc makes pictures. They take 4.4 GB a day.
      - { type: frames, path: hrit.bin }
