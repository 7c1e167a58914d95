route:
  receiver: ops
  group_by: [alertname, deployment]
  routes:
    # Each outbreak is a notification of its own, and is not repeated while it is being worked on.
    - receiver: investigators
      matchers: ['team = "investigators"']
      group_by: [alertname, deployment, data, shard, alert, cluster]
      group_wait: 10s
      group_interval: 5m
      repeat_interval: 4d

# Without a way to reach anyone, alerts show only on Alertmanager's own page. Add yours.
receivers:
  - name: ops
  - name: investigators
    # webhook_configs:
    #   - url: http://chat-bridge.example/hook
    #     send_resolved: true
