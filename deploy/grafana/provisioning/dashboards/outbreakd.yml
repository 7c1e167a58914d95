apiVersion: 1
providers:
  - name: outbreakd
    type: file
    options:
      path: /etc/grafana/dashboards
