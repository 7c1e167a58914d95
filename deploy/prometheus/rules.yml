# docs/operations.md says what to do about each alert.
# Change the address in the `page` annotations to where your investigators reach the daemon.
groups:
  - name: outbreakd-outbreaks
    rules:
      # The alert's id outlasts merges, splits and failover. Leaving out `cluster` and `instance`,
      # and looking back over a restart, keeps it one notification.
      - alert: HomogeneousCluster
        expr: max by (job, shard, alert, attribute, value) (max_over_time(outbreakd_alert_active[2m]))
        labels:
          severity: warning
          team: investigators
        annotations:
          summary: "A cluster's cases share {{ $labels.attribute }} {{ $labels.value }}"
          page: "http://127.0.0.1:9464/alerts/{{ $labels.alert }}"

      - alert: FastClusterGrowth
        expr: |
          max by (job, shard, cluster) (max_over_time(outbreakd_cluster_recent_cases[2m])) >= 20
          and
          max by (job, shard, cluster) (max_over_time(outbreakd_cluster_recent_cases[2m]))
            / max by (job, shard, cluster) (max_over_time(outbreakd_cluster_cases[2m])) >= 0.5
        labels:
          severity: warning
          team: investigators
        annotations:
          summary: "Cluster {{ $labels.cluster }} has at least doubled, with {{ $value }} recent cases"
          page: "http://127.0.0.1:9464/clusters/{{ $labels.cluster }}"

      - alert: OutbreakdAlertsOmitted
        expr: max by (job, shard) (outbreakd_alerts_omitted) > 0
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "{{ $value }} active alerts of shard {{ $labels.shard }} have no series"

  - name: outbreakd-health
    rules:
      - alert: OutbreakdDown
        expr: up{job="outbreakd"} == 0 or absent(up{job="outbreakd"})
        for: 1m
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "An outbreakd process cannot be scraped"

      - alert: OutbreakdShardNotRunning
        expr: |
          max by (job) (outbreakd_shards)
            - (count by (job) (max by (job, shard) (outbreakd_shard_owned)) or 0 * max by (job) (outbreakd_shards)) > 0
        for: 5m
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "{{ $value }} shards are running in no process"

      - alert: OutbreakdCommitsStalled
        expr: time() - max by (job, shard) (outbreakd_last_commit_timestamp_seconds) > 120
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "Shard {{ $labels.shard }} has not committed for two minutes"

      - alert: OutbreakdLagging
        expr: max by (job, shard) (outbreakd_input_lag_records) > 10000
        for: 10m
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "Shard {{ $labels.shard }} is {{ $value }} records behind"

      - alert: OutbreakdRejecting
        expr: |
          sum by (job, shard, reason) (increase(outbreakd_records_rejected_total[15m]))
            > on (job, shard) group_left 0.01 * sum by (job, shard) (increase(outbreakd_records_total[15m]))
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "Over 1% of shard {{ $labels.shard }}'s records are rejected as {{ $labels.reason }}"
