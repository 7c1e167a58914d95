# docs/operations.md says what to do about each alert.
# Change the address in the `page` annotations to where your investigators reach the daemon.
# With several deployments, give each one's targets a label `deployment`, as prometheus.yml shows.
groups:
  - name: outbreakd-outbreaks
    rules:
      # Leave this rule out if the daemon posts to Alertmanager itself (`alertmanager.urls`).
      #
      # One outbreak is one notification, which ends only when the daemon says that it has ended.
      # The four parts, of which the first that applies gives the labels:
      #   1. An alert that has fired keeps its labels, though its value may pass the privacy floor.
      #   2. It is held while its shard reports nothing.
      #   3. It is held while it may be among those that `metrics.max_alerts` leaves out.
      #   4. A new alert fires, if it is active or was only brief. So that history is not announced, this
      #      waits while a backlog is read, for at most 15 minutes.
      - alert: HomogeneousCluster
        expr: |
          max by (job, deployment, data, shard, alert, attribute, value) (
            (
              last_over_time(ALERTS{alertname="HomogeneousCluster"}[1d])
              and on (job, deployment, data, shard, alert) max_over_time({__name__=~"outbreakd_alert_(active|lingering)"}[2m])
            )
            or on (job, deployment, data, shard, alert) (
              ALERTS{alertname="HomogeneousCluster"} unless on (job, deployment, shard) outbreakd_alerts_omitted
            )
            or on (job, deployment, data, shard, alert) (
              ALERTS{alertname="HomogeneousCluster"} and on (job, deployment, shard) outbreakd_alerts_omitted > 0
              unless on (job, deployment, data, shard, alert) max_over_time(outbreakd_alert_lingering[1h])
            )
            or on (job, deployment, data, shard, alert) (
              topk by (job, deployment, data, shard, alert) (
                1, max_over_time({__name__=~"outbreakd_alert_(active|lingering)", brief!="false"}[2m])
              )
              unless on (job, deployment, shard) (
                max_over_time(outbreakd_input_lag_records[2m]) > 10000
                unless max_over_time(outbreakd_input_lag_records[2m] offset 15m) > 10000
              )
            )
          )
        labels:
          severity: warning
          team: investigators
        annotations:
          summary: "{{ with $labels.deployment }}{{ . }}: {{ end }}A cluster's cases share {{ $labels.attribute }} {{ $labels.value }}"
          page: "http://127.0.0.1:9464/alerts/{{ $labels.alert }}"

      # Looking back a day keeps a cluster that hovers at the threshold to one notification.
      # Where targets have a label `cluster` of their own, Prometheus renames ours `exported_cluster`.
      - alert: FastClusterGrowth
        expr: |
          max by (job, deployment, shard, cluster) (
            label_replace(max_over_time(outbreakd_cluster_surge_cases[1d]), "cluster", "$1", "exported_cluster", "(.+)")
          )
          or (
            max by (job, deployment, shard, cluster) (ALERTS{alertname="FastClusterGrowth"})
            unless on (job, deployment, shard) outbreakd_shard_owned
          )
        labels:
          severity: warning
          team: investigators
        annotations:
          summary: "{{ with $labels.deployment }}{{ . }}: {{ end }}Cluster {{ $labels.cluster }} has at least doubled, with 20 or more recent cases"
          page: "http://127.0.0.1:9464/clusters/{{ $labels.cluster }}"

      # It stays quiet where nobody records reviews at all.
      - alert: AlertsUnreviewed
        expr: |
          max by (job, deployment, shard) (outbreakd_oldest_unreviewed_alert_age_seconds) > 2 * 86400
          and sum by (job, deployment, shard) (outbreakd_alerts_by_review{status!="new"}) > 0
        labels:
          severity: warning
          team: investigators
        annotations:
          summary: "{{ with $labels.deployment }}{{ . }}: {{ end }}An alert of shard {{ $labels.shard }} has waited over two days for a review"
          page: "http://127.0.0.1:9464/"

      - alert: OutbreakdAlertsOmitted
        expr: max by (job, deployment, shard) (outbreakd_alerts_omitted) > 0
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
          max by (job, deployment) (outbreakd_shards)
            - (
              count by (job, deployment) (max by (job, deployment, shard) (outbreakd_shard_owned))
              or 0 * max by (job, deployment) (outbreakd_shards)
            ) > 0
        for: 2m
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "{{ $value }} shards are running in no process"

      # A shard that has been given up has no series, so this looks back.
      - alert: OutbreakdCommitsStalled
        expr: time() - max by (job, deployment, shard) (max_over_time(outbreakd_last_commit_timestamp_seconds[1d])) > 120
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "Shard {{ $labels.shard }} has not committed for two minutes"

      # Three days let a weekend pass. A shard that has never had a record counts from its process's start.
      - alert: OutbreakdFeedSilent
        expr: |
          time() - (
            max by (job, deployment, shard) (outbreakd_last_record_timestamp_seconds)
            or max by (job, deployment, shard) (
              outbreakd_shard_owned * on (job, instance) group_left outbreakd_process_start_time_seconds
            )
          ) > 3 * 86400
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "Shard {{ $labels.shard }} has had no record for three days"

      - alert: OutbreakdSourceStale
        expr: max by (job, deployment) (outbreakd_source_stale) == 1
        for: 5m
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "The source cannot be read; /readyz says why"

      - alert: OutbreakdSourceIncomplete
        expr: max by (job, deployment) (outbreakd_source_incomplete) == 1
        for: 30m
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "Some of the source may be missing; /readyz says why"

      - alert: OutbreakdDeploymentsMixed
        expr: count by (job, deployment, shard) (outbreakd_shard_owned) > 1
        for: 10m
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "{{ $value }} processes each run a shard {{ $labels.shard }}, and no label tells their deployments apart"

      - alert: OutbreakdLagging
        expr: max by (job, deployment, shard) (outbreakd_input_lag_records) > 10000
        for: 10m
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "Shard {{ $labels.shard }} is {{ $value }} records behind"

      # A nightly resend of everything is mostly too old, and harmless.
      - alert: OutbreakdRejecting
        expr: |
          sum by (job, deployment, shard, reason) (increase(outbreakd_records_rejected_total{reason!="too_old"}[15m]))
            > on (job, deployment, shard) group_left
              0.01 * sum by (job, deployment, shard) (increase(outbreakd_records_total[15m]))
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "Over 1% of shard {{ $labels.shard }}'s records are rejected as {{ $labels.reason }}"

      - alert: OutbreakdClockJumped
        expr: sum by (job, deployment, shard) (increase(outbreakd_clock_jumps_total[1h])) > 0
        labels:
          severity: warning
          team: ops
        annotations:
          summary: "Event time of shard {{ $labels.shard }} has jumped"

      - alert: OutbreakdCannotNotify
        expr: sum by (job, deployment) (increase(outbreakd_alertmanager_failures_total[5m])) > 0
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "Alerts cannot be posted to Alertmanager"

      - alert: OutbreakdCannotAudit
        expr: sum by (job, deployment) (increase(outbreakd_audit_failures_total[5m])) > 0
        labels:
          severity: critical
          team: ops
        annotations:
          summary: "The audit log cannot be written, so no person is shown"
