global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [rules.yaml]

scrape_configs:
  # The rules and the Grafana dashboard expect this name.
  - job_name: phaselock
    # For a daemon with server.private:
    # authorization: { credentials_file: token }
    static_configs:
      - targets: ['127.0.0.1:8400']
