# What compose.yaml runs. It starts on the simulator, so that the stack can be tried without a radio.
# The container shares the host's network: 0.0.0.0 opens the page to other machines.
server: { host: 127.0.0.1, port: 8400 }
receivers:
  - id: demo
    source: simulator
    mode: dsr

  # A radio in its place. phaselock-data, where the pictures go, is the host's /srv/phaselock.
  # Other relative paths land in the volume "recordings", which only root can read.
  # - { id: weather, source: rtl-sdr, satellite: meteor }
  # - id: radio
  #   source: hackrf
  #   frequency: 118M
  #   sampleRate: 20M
  #   mode: dsr
  #   outputs:
  #     - { type: files, directory: phaselock-data/radio }
