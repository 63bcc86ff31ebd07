# promtool test rules config/prometheus/rules.test.yaml
rule_files: [rules.yaml]
evaluation_interval: 15s

tests:
  - name: a daemon that stays away, but not one that restarts
    interval: 15s
    input_series:
      - series: 'up{instance="pi", job="phaselock"}'
        values: 1 1 0 0 1x15 0x20
    alert_rule_test:
      - { eval_time: 45s, alertname: PhaselockDown, exp_alerts: [] }
      - eval_time: 7m
        alertname: PhaselockDown
        exp_alerts:
          - exp_labels: { instance: pi, job: phaselock, severity: critical }
            exp_annotations:
              summary: The daemon at pi does not answer.
              description: Check that it runs, and read its log.

  - name: an unplugged radio is a source that is down, and not also a lost lock
    interval: 15s
    input_series:
      - series: 'phaselock_source_up{instance="pi", receiver="a"}'
        values: 1x19 0x20 1x40
      - series: 'phaselock_locked{instance="pi", receiver="a", stage="frame"}'
        values: 1x19 0x20 1x40
      - series: 'phaselock_intermittent{instance="pi", receiver="a"}'
        values: 0x80
      - series: 'phaselock_waiting{instance="pi", receiver="a"}'
        values: 0x80
    alert_rule_test:
      - { eval_time: 5m30s, alertname: PhaselockSourceDown, exp_alerts: [] }
      - eval_time: 9m
        alertname: PhaselockSourceDown
        exp_alerts:
          - exp_labels: { instance: pi, receiver: a, severity: critical }
            exp_annotations:
              summary: No samples are arriving for a.
              description: The error in its status says why. Check the radio's cable and power.
      - { eval_time: 9m, alertname: PhaselockLockLost, exp_alerts: [] }
      - { eval_time: 11m, alertname: PhaselockSourceDown, exp_alerts: [] }

  - name: a lock that is lost or comes and goes, but not a short fade or a silent packet channel
    interval: 15s
    input_series:
      - series: 'phaselock_source_up{instance="pi", receiver="lost"}'
        values: 1x80
      - series: 'phaselock_intermittent{instance="pi", receiver="lost"}'
        values: 0x80
      - series: 'phaselock_waiting{instance="pi", receiver="lost"}'
        values: 0x80
      - series: 'phaselock_locked{instance="pi", receiver="lost", stage="frame"}'
        values: 1x19 0x20 1x40
      - series: 'phaselock_source_up{instance="pi", receiver="flapping"}'
        values: 1x80
      - series: 'phaselock_intermittent{instance="pi", receiver="flapping"}'
        values: 0x80
      - series: 'phaselock_waiting{instance="pi", receiver="flapping"}'
        values: 0x80
      - series: 'phaselock_locked{instance="pi", receiver="flapping", stage="frame"}'
        values: 1x19 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 1 0 0 0 1 1x40
      - series: 'phaselock_source_up{instance="pi", receiver="fading"}'
        values: 1x80
      - series: 'phaselock_intermittent{instance="pi", receiver="fading"}'
        values: 0x80
      - series: 'phaselock_waiting{instance="pi", receiver="fading"}'
        values: 0x80
      - series: 'phaselock_locked{instance="pi", receiver="fading", stage="frame"}'
        values: 1x29 0 0 1x40
      - series: 'phaselock_source_up{instance="pi", receiver="packets"}'
        values: 1x80
      - series: 'phaselock_intermittent{instance="pi", receiver="packets"}'
        values: 1x80
      - series: 'phaselock_waiting{instance="pi", receiver="packets"}'
        values: 0x80
      - series: 'phaselock_locked{instance="pi", receiver="packets", stage="frame"}'
        values: 0x80
    alert_rule_test:
      - { eval_time: 5m30s, alertname: PhaselockLockLost, exp_alerts: [] }
      - eval_time: 9m
        alertname: PhaselockLockLost
        exp_alerts:
          - exp_labels: { instance: pi, receiver: lost, stage: frame, severity: critical }
            exp_annotations:
              summary: lost has lost lock.
              description: Samples arrive, but no frames are found. Its page shows the stage at which the chain stops.
          - exp_labels: { instance: pi, receiver: flapping, stage: frame, severity: critical }
            exp_annotations:
              summary: flapping has lost lock.
              description: Samples arrive, but no frames are found. Its page shows the stage at which the chain stops.
      - { eval_time: 12m, alertname: PhaselockLockLost, exp_alerts: [] }

  - name: samples lost in the host or in the radio, but not an old count or a restart
    interval: 15s
    input_series:
      - series: 'phaselock_dropped_samples_total{instance="pi", receiver="host"}'
        values: 0x19 131072x60
      - series: 'phaselock_source_overruns_total{instance="pi", receiver="radio"}'
        values: 0x19 1x60
      - series: 'phaselock_dropped_samples_total{instance="pi", receiver="restarted"}'
        values: 500x19 0x60
    alert_rule_test:
      - { eval_time: 4m, alertname: PhaselockSamplesDropped, exp_alerts: [] }
      - eval_time: 6m
        alertname: PhaselockSamplesDropped
        exp_alerts:
          - exp_labels: { instance: pi, receiver: host, severity: warning }
            exp_annotations:
              summary: host is losing samples.
              description: The machine or its USB cannot keep up. Lower the sample rate, or stop other work.
          - exp_labels: { instance: pi, receiver: radio, severity: warning }
            exp_annotations:
              summary: radio is losing samples.
              description: The machine or its USB cannot keep up. Lower the sample rate, or stop other work.
      - { eval_time: 11m, alertname: PhaselockSamplesDropped, exp_alerts: [] }

  - name: errors that rise, but not a steady share, a few, or a receiver without blocks
    interval: 1m
    input_series:
      - series: 'phaselock_intermittent{instance="pi", receiver="rain"}'
        values: 0x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="rain", result="clean"}'
        values: 0+980x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="rain", result="failed"}'
        values: 0x69 0+20x20
      - series: 'phaselock_intermittent{instance="pi", receiver="steady"}'
        values: 0x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="steady", result="clean"}'
        values: 0+100x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="steady", result="failed"}'
        values: 0+900x90
      - series: 'phaselock_intermittent{instance="pi", receiver="few"}'
        values: 0x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="few", result="clean"}'
        values: 0+10000x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="few", result="failed"}'
        values: 0x69 0+1x20
      - series: 'phaselock_intermittent{instance="pi", receiver="idle"}'
        values: 0x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="idle", result="clean"}'
        values: 0x90
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="idle", result="failed"}'
        values: 0x90
    alert_rule_test:
      - { eval_time: 69m, alertname: PhaselockErrorsRising, exp_alerts: [] }
      - eval_time: 80m
        alertname: PhaselockErrorsRising
        exp_alerts:
          - exp_labels: { instance: pi, receiver: rain, severity: warning }
            exp_annotations:
              summary: rain cannot repair 2% of its blocks.
              description: The signal is getting weaker. Check the weather, the antenna's pointing and the gain.

  - name: an output that fails
    interval: 15s
    input_series:
      - series: 'phaselock_failed_outputs{instance="pi", receiver="a"}'
        values: 0x19 1x20
    alert_rule_test:
      - { eval_time: 4m, alertname: PhaselockOutputFailing, exp_alerts: [] }
      - eval_time: 7m
        alertname: PhaselockOutputFailing
        exp_alerts:
          - exp_labels: { instance: pi, receiver: a, severity: warning }
            exp_annotations:
              summary: An output of a is failing.
              description: The outputs in its status say why. Check the disk and the network.

  - name: an empty sky, the ragged end of a pass, and waiting for a pass or for the radio fire nothing
    interval: 1m
    input_series:
      - series: 'phaselock_source_up{instance="pi", receiver="sky"}'
        values: 1x40
      - series: 'phaselock_intermittent{instance="pi", receiver="sky"}'
        values: 1x40
      - series: 'phaselock_waiting{instance="pi", receiver="sky"}'
        values: 0x40
      - series: 'phaselock_locked{instance="pi", receiver="sky", stage="frame"}'
        values: 1x14 0x25
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="sky", result="clean"}'
        values: 0+500x14 7000x25
      - series: 'phaselock_fec_blocks_total{instance="pi", receiver="sky", result="failed"}'
        values: 0x4 0+100x10 1000x25
      - series: 'phaselock_silent_good_passes{instance="pi", receiver="sky"}'
        values: 0x40
      - series: 'phaselock_source_up{instance="pi", receiver="down"}'
        values: 0x40
      - series: 'phaselock_intermittent{instance="pi", receiver="down"}'
        values: 1x40
      - series: 'phaselock_waiting{instance="pi", receiver="down"}'
        values: 1x40
      - series: 'phaselock_locked{instance="pi", receiver="down", stage="frame"}'
        values: 0x40
      - series: 'phaselock_source_up{instance="pi", receiver="turns"}'
        values: 1x40
      - series: 'phaselock_intermittent{instance="pi", receiver="turns"}'
        values: 0x40
      - series: 'phaselock_waiting{instance="pi", receiver="turns"}'
        values: 0x9 1x9 0x20
      - series: 'phaselock_locked{instance="pi", receiver="turns", stage="frame"}'
        values: 1x9 0x10 1x19
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS[40m])', eval_time: 40m, exp_samples: [] }

  - name: three high passes in a row without a frame, but not two
    interval: 1m
    input_series:
      - series: 'phaselock_silent_good_passes{instance="pi", receiver="a"}'
        values: 0 1 2 3 3 0
    alert_rule_test:
      - { eval_time: 2m, alertname: PhaselockPassesSilent, exp_alerts: [] }
      - eval_time: 3m
        alertname: PhaselockPassesSilent
        exp_alerts:
          - exp_labels: { instance: pi, receiver: a, severity: critical }
            exp_annotations:
              summary: a has had no frame in 3 high passes in a row.
              description: Check the antenna, its cable and the clock, and whether the satellite is switched on.
      - { eval_time: 5m, alertname: PhaselockPassesSilent, exp_alerts: [] }

  - name: orbits that stay stale, but not ones of 13 days, or ones that are soon renewed
    interval: 5m
    input_series:
      - series: 'phaselock_orbit_age_seconds{instance="pi", receiver="stale"}'
        values: 1296000x15
      - series: 'phaselock_orbit_age_seconds{instance="pi", receiver="old"}'
        values: 1123200x15
      - series: 'phaselock_orbit_age_seconds{instance="pi", receiver="renewed"}'
        values: 1296000x5 3600x10
    alert_rule_test:
      - { eval_time: 20m, alertname: PhaselockOrbitsStale, exp_alerts: [] }
      - eval_time: 70m
        alertname: PhaselockOrbitsStale
        exp_alerts:
          - exp_labels: { instance: pi, receiver: stale, severity: warning }
            exp_annotations:
              summary: An orbit of stale is 15d 0h 0m 0s old.
              description: Passes and Doppler shifts drift. Check the network and the clock, or renew the file of orbits.

  - name: a disk that is nearly full, but not a large one with room, or a small one half empty
    interval: 1m
    input_series:
      - series: 'phaselock_disk_free_bytes{instance="pi"}'
        values: 4e9x4 2e9x10
      - series: 'phaselock_disk_size_bytes{instance="pi"}'
        values: 32e9x15
      - series: 'phaselock_disk_free_bytes{instance="large"}'
        values: 100e9x15
      - series: 'phaselock_disk_size_bytes{instance="large"}'
        values: 4000e9x15
      - series: 'phaselock_disk_free_bytes{instance="small"}'
        values: 4e9x15
      - series: 'phaselock_disk_size_bytes{instance="small"}'
        values: 8e9x15
    alert_rule_test:
      - { eval_time: 7m, alertname: PhaselockDiskNearlyFull, exp_alerts: [] }
      - eval_time: 12m
        alertname: PhaselockDiskNearlyFull
        exp_alerts:
          - exp_labels: { instance: pi, severity: warning }
            exp_annotations:
              summary: The disk of pi has 2GB left.
              description: Make room, or set station.keep so that the oldest pictures are deleted.

  - name: pictures that are lost, but not an old count
    interval: 1m
    input_series:
      - series: 'phaselock_products_lost_total{instance="pi", receiver="a"}'
        values: 4x9 5x70
    alert_rule_test:
      - { eval_time: 9m, alertname: PhaselockPicturesLost, exp_alerts: [] }
      - eval_time: 11m
        alertname: PhaselockPicturesLost
        exp_alerts:
          - exp_labels: { instance: pi, receiver: a, severity: critical }
            exp_annotations:
              summary: a is losing pictures or files.
              description: They cannot be written. The warnings in its status say why.
      - { eval_time: 75m, alertname: PhaselockPicturesLost, exp_alerts: [] }
