# Pictures from both Meteors, and Orbcomm's satellites, from one RTL-SDR and one antenna for 137 MHz.
# server: { host: 0.0.0.0 } # to open the page from other machines
station:
  # With a location, passes are predicted from CelesTrak's orbits, and pictures get coastlines.
  latitude: # such as 52.2; south is negative
  longitude: # such as 0.1; west is negative
  keep: { gigabytes: 20 }
receivers:
  - { id: meteor, source: rtl-sdr, satellite: meteor }
  - { id: orbcomm, source: rtl-sdr, satellite: orbcomm }
