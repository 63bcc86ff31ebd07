groups:
  - name: phaselock
    rules:
      - alert: PhaselockDown
        expr: up{job="phaselock"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'The daemon at {{ $labels.instance }} does not answer.'
          description: Check that it runs, and read its log.

      - alert: PhaselockSourceDown
        expr: phaselock_source_up == 0 unless phaselock_waiting == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'No samples are arriving for {{ $labels.receiver }}.'
          description: The error in its status says why. Check the radio's cable and power.

      # An average, so that a lock which comes and goes counts too. Time spent waiting for the radio does not.
      - alert: PhaselockLockLost
        expr: |
          avg_over_time(phaselock_locked{stage="frame"}[2m]) < 0.5
            and on (instance, receiver) phaselock_source_up == 1
            and on (instance, receiver) phaselock_intermittent == 0
            and on (instance, receiver) max_over_time(phaselock_waiting[2m]) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.receiver }} has lost lock.'
          description: Samples arrive, but no frames are found. Its page shows the stage at which the chain stops.

      - alert: PhaselockSamplesDropped
        expr: increase(phaselock_dropped_samples_total[5m]) > 0 or increase(phaselock_source_overruns_total[5m]) > 0
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.receiver }} is losing samples.'
          description: The machine or its USB cannot keep up. Lower the sample rate, or stop other work.

      # Against the hour before, because a layer that is always too weak for the dish is no news.
      - alert: PhaselockErrorsRising
        expr: |
          (
            sum without (result) (rate(phaselock_fec_blocks_total{result="failed"}[5m]))
              / sum without (result) (rate(phaselock_fec_blocks_total[5m]))
          ) > 0.001 + 1.1 * (
            sum without (result) (rate(phaselock_fec_blocks_total{result="failed"}[1h] offset 5m))
              / (sum without (result) (rate(phaselock_fec_blocks_total[1h] offset 5m)) > 0)
            or 0 * sum without (result) (phaselock_fec_blocks_total)
          )
            and on (instance, receiver) phaselock_intermittent == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.receiver }} cannot repair {{ $value | humanizePercentage }} of its blocks.'
          description: The signal is getting weaker. Check the weather, the antenna's pointing and the gain.

      - alert: PhaselockOutputFailing
        expr: phaselock_failed_outputs > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: 'An output of {{ $labels.receiver }} is failing.'
          description: The outputs in its status say why. Check the disk and the network.

      - alert: PhaselockPassesSilent
        expr: phaselock_silent_good_passes >= 3
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.receiver }} has had no frame in {{ $value }} high passes in a row.'
          description: Check the antenna, its cable and the clock, and whether the satellite is switched on.

      # The hour leaves time for a download after a long stop.
      - alert: PhaselockOrbitsStale
        expr: phaselock_orbit_age_seconds > 14 * 86400
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: 'An orbit of {{ $labels.receiver }} is {{ $value | humanizeDuration }} old.'
          description: Passes and Doppler shifts drift. Check the network and the clock, or renew the file of orbits.

      - alert: PhaselockDiskNearlyFull
        expr: phaselock_disk_free_bytes < 0.1 * phaselock_disk_size_bytes and phaselock_disk_free_bytes < 10e9
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The disk of {{ $labels.instance }} has {{ $value | humanize }}B left.'
          description: Make room, or set station.keep so that the oldest pictures are deleted.

      - alert: PhaselockPicturesLost
        expr: increase(phaselock_products_lost_total[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.receiver }} is losing pictures or files.'
          description: They cannot be written. The warnings in its status say why.
