# What compose.yaml runs. It starts on the simulator, so that the stack can be tried without a radio.
# The container shares the host's network: 0.0.0.0 opens the page to other machines.
server: { host: 127.0.0.1, port: 8400 }
receivers:
  - id: demo
    source: simulator
    mode: dsr

  # A radio in its place. Relative paths land in the volume "recordings".
  # - id: radio
  #   source: hackrf
  #   frequency: 118M
  #   sampleRate: 20M
  #   mode: dsr
  #   outputs:
  #     - { type: files, directory: radio }
