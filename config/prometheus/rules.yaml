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
        expr: phaselock_source_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'No samples are arriving for {{ $labels.receiver }}.'
          description: The error in its status says why. Check the radio's cable and power.

      # An average, so that a lock which comes and goes counts too. Bursts and AX.25 are silent most of the time.
      - alert: PhaselockLockLost
        expr: |
          avg_over_time(phaselock_locked{stage="frame"}[2m]) < 0.5
            and on (instance, receiver) phaselock_source_up == 1
            and on (instance, receiver) phaselock_receiver_info{mode!~"burst|ax25"}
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
            and on (instance, receiver) phaselock_receiver_info{mode!~"burst|ax25"}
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
