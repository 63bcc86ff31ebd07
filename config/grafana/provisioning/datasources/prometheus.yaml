apiVersion: 1
datasources:
  - name: Prometheus
    uid: prometheus
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    isDefault: true
    # As scrape_interval in prometheus.yaml.
    jsonData: { timeInterval: 5s }
