# Pictures from both Meteors, and Orbcomm's satellites, from one RTL-SDR and one antenna for 137 MHz.
station:
  # With a location, passes are predicted from CelesTrak's orbits, and pictures get coastlines.
  # latitude: 52.2
  # longitude: 0.1
  keep: { gigabytes: 20 }
receivers:
  - { id: meteor, source: rtl-sdr, satellite: meteor }
  - { id: orbcomm, source: rtl-sdr, satellite: orbcomm }
