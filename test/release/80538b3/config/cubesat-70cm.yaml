# A cubesat's BPSK packets on 70 cm, from an RTL-SDR. Put in your satellite's frequency and symbol rate.
#   phaselock serve --config config/cubesat-70cm.yaml
receivers:
  - id: cubesat
    source: rtl-sdr
    frequency: 435.275 MHz
    gain: 40
    mode: ax25
    symbolRate: 1200
    options:
      # Doppler on 70 cm reaches 10 kHz either way. The rest is room for the radio's crystal.
      carrier: { searchHz: 16k }
    outputs:
      # Point packet or telemetry software at 127.0.0.1:8001, as a KISS modem over TCP.
      - { type: kiss, port: 8001 }
      - { type: files, directory: packets }
