# phaselock on http://127.0.0.1:8400, Prometheus on :9090 and Grafana on :3000. For Linux hosts; see docs/service.md.
#
# All three share the host's network and listen on loopback only. libusb learns of a replug from udev's broadcasts,
# which do not enter a container's own network.
services:
  phaselock:
    build: .
    command: [serve, --config, /etc/phaselock/config.yaml]
    depends_on:
      data-owner: { condition: service_completed_successfully }
    restart: unless-stopped
    network_mode: host
    environment:
      PHASELOCK_TOKEN: ${PHASELOCK_TOKEN:-}
    volumes:
      - ./config/container.yaml:/etc/phaselock/config.yaml:ro
      - recordings:/data
      # The pictures, in a folder that the host's users can read. Only root can reach a volume.
      - &pictures /srv/phaselock:/data/phaselock-data
      # The whole bus, because a radio gets a new device node each time that it is plugged in.
      - /dev/bus/usb:/dev/bus/usb
      - /run/udev:/run/udev:ro
    device_cgroup_rules: ['c 189:* rw']
    # The host's plugdev group, to which config/60-phaselock.rules gives the radios.
    group_add: ['${PLUGDEV_GID:-46}']
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    logging: &logging
      driver: local

  # Docker makes a missing folder for root. This gives it to the daemon's user, and ends.
  data-owner:
    build: .
    user: root
    entrypoint: [chown, 'node:node', /data/phaselock-data]
    network_mode: none
    volumes: [*pictures]

  prometheus:
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yaml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
      - --web.listen-address=127.0.0.1:9090
    restart: unless-stopped
    network_mode: host
    volumes:
      - ./config/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    logging: *logging

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    network_mode: host
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/phaselock.json
    volumes:
      - ./config/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./config/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    logging: *logging

volumes:
  recordings:
  prometheus:
  grafana:
