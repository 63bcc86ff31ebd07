apiVersion: 1
providers:
  - name: phaselock
    type: file
    options: { path: /etc/grafana/dashboards }
