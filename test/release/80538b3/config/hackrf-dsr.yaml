# Digital Satellite Radio from a HackRF, with every programme saved as a WAV file.
#   phaselock check config/hackrf-dsr.yaml
#   phaselock serve --config config/hackrf-dsr.yaml
server:
  host: 127.0.0.1
  port: 8400

receivers:
  - id: radio
    source: hackrf # or hackrf:SERIAL, as "phaselock devices" lists it
    frequency: 118 MHz
    sampleRate: 20M
    gain: lna=24,vga=20,amp=off
    mode: dsr
    options:
      serviceSync: { backward: 3, forward: 32 }
    outputs:
      # A stereo programme takes 11 GB a day. Remove this to listen only.
      - type: files
        directory: recordings
