# Run with: promtool test rules rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: one alert through a failover and a merge, and then none
    interval: 1m
    input_series:
      - series: 'outbreakd_alert_active{job="outbreakd",instance="a",shard="0",alert="7",cluster="3",attribute="job",value="cook"}'
        values: "_ 1 1 stale"
      - series: 'outbreakd_alert_active{job="outbreakd",instance="b",shard="0",alert="7",cluster="9",attribute="job",value="cook"}'
        values: "_ _ _ _ 1 1 stale"
      - { series: 'outbreakd_alerts_omitted{job="outbreakd",shard="0"}', values: "0+0x9" }
    alert_rule_test:
      - { eval_time: 0m, alertname: HomogeneousCluster }
      - eval_time: 3m
        alertname: HomogeneousCluster
        exp_alerts: &cooks
          - exp_labels: { job: outbreakd, shard: "0", alert: "7", attribute: job, value: cook, severity: warning, team: investigators }
            exp_annotations: { summary: "A cluster's cases share job cook", page: "http://127.0.0.1:9464/alerts/7" }
      - { eval_time: 4m, alertname: HomogeneousCluster, exp_alerts: *cooks }
      - { eval_time: 8m, alertname: HomogeneousCluster }

  - name: an outage of an hour ends nothing, and the end that came during it is told afterwards
    interval: 1m
    input_series:
      - series: &active 'outbreakd_alert_active{job="outbreakd",shard="0",alert="7",cluster="3",attribute="job",value="cook"}'
        values: "1 1 stale"
      - { series: &omitted 'outbreakd_alerts_omitted{job="outbreakd",shard="0"}', values: "0 0 stale _x60 0 0" }
    alert_rule_test:
      - { eval_time: 62m, alertname: HomogeneousCluster, exp_alerts: *cooks }
      - { eval_time: 64m, alertname: HomogeneousCluster }

  - name: an alert that loses its series to newer ones goes on until it ends
    interval: 1m
    input_series:
      - { series: *active, values: "1 1 stale" }
      - { series: *omitted, values: "0 0 1+0x30" }
      - series: &lingering 'outbreakd_alert_lingering{job="outbreakd",shard="0",alert="7",attribute="job",value="cook",brief="true"}'
        values: "_x20 1 stale"
    alert_rule_test:
      - { eval_time: 19m, alertname: HomogeneousCluster, exp_alerts: *cooks }
      - { eval_time: 24m, alertname: HomogeneousCluster }

  - name: an alert that lived between two scrapes fires
    interval: 1m
    input_series:
      - { series: *lingering, values: "_ 1 stale" }
      - { series: *omitted, values: "0+0x9" }
    alert_rule_test:
      - { eval_time: 1m, alertname: HomogeneousCluster, exp_alerts: *cooks }
      - { eval_time: 5m, alertname: HomogeneousCluster }

  - name: history is not announced, whether it was scraped while active or only once it was over
    interval: 1m
    input_series:
      - { series: *active, values: "_ 1+0x9" }
      - series: 'outbreakd_alert_active{job="outbreakd",shard="0",alert="5",cluster="3",attribute="job",value="cook"}'
        values: "_ 1 stale"
      - series: 'outbreakd_alert_lingering{job="outbreakd",shard="0",alert="6",attribute="job",value="cook",brief="false"}'
        values: "_ _ 1 1 1 1 stale"
      - { series: &lag 'outbreakd_input_lag_records{job="outbreakd",shard="0"}', values: "900000 500000 0+0x8" }
      - { series: *omitted, values: "0+0x10" }
    alert_rule_test:
      - { eval_time: 2m, alertname: HomogeneousCluster }
      - { eval_time: 4m, alertname: HomogeneousCluster, exp_alerts: *cooks }

  - name: a shard that stays behind tells what it has
    interval: 1m
    input_series:
      - { series: *active, values: "1+0x16" }
      - { series: *lag, values: "50000+0x16" }
    alert_rule_test:
      - { eval_time: 14m, alertname: HomogeneousCluster }
      - { eval_time: 16m, alertname: HomogeneousCluster, exp_alerts: *cooks }

  - name: falling below the privacy floor changes no label
    interval: 1m
    input_series:
      - { series: *active, values: "1 1 stale" }
      - series: 'outbreakd_alert_active{job="outbreakd",shard="0",alert="7",cluster="3",attribute="job",value="hidden"}'
        values: "_ _ 1+0x9"
      - { series: *omitted, values: "0+0x11" }
    alert_rule_test:
      - { eval_time: 2m, alertname: HomogeneousCluster, exp_alerts: *cooks }
      - { eval_time: 10m, alertname: HomogeneousCluster, exp_alerts: *cooks }

  - name: a surge that comes and goes is one notification
    interval: 1m
    input_series:
      - { series: 'outbreakd_cluster_surge_cases{job="outbreakd",shard="0",cluster="1"}', values: "_ 25 stale _x30 21" }
    alert_rule_test:
      - { eval_time: 0m, alertname: FastClusterGrowth }
      - eval_time: 20m
        alertname: FastClusterGrowth
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", cluster: "1", severity: warning, team: investigators }
            exp_annotations: { summary: "Cluster 1 has at least doubled, with 20 or more recent cases", page: "http://127.0.0.1:9464/clusters/1" }

  - name: the first alerts of two deployments are two, though nothing labels their targets
    interval: 1m
    input_series:
      - series: 'outbreakd_alert_active{job="outbreakd",instance="a",data="aa",shard="0",alert="1",cluster="3",attribute="job",value="cook"}'
        values: "1+0x11"
      - series: 'outbreakd_alert_active{job="outbreakd",instance="b",data="bb",shard="0",alert="1",cluster="3",attribute="job",value="cook"}'
        values: "_ _ 1+0x9"
      - { series: 'outbreakd_shard_owned{job="outbreakd",instance="a",shard="0"}', values: "1+0x11" }
      - { series: 'outbreakd_shard_owned{job="outbreakd",instance="b",shard="0"}', values: "1+0x11" }
    alert_rule_test:
      - eval_time: 3m
        alertname: HomogeneousCluster
        exp_alerts:
          - exp_labels: { job: outbreakd, data: aa, shard: "0", alert: "1", attribute: job, value: cook, severity: warning, team: investigators }
            exp_annotations: &first { summary: "A cluster's cases share job cook", page: "http://127.0.0.1:9464/alerts/1" }
          - exp_labels: { job: outbreakd, data: bb, shard: "0", alert: "1", attribute: job, value: cook, severity: warning, team: investigators }
            exp_annotations: *first
      - { eval_time: 5m, alertname: OutbreakdDeploymentsMixed }
      - eval_time: 11m
        alertname: OutbreakdDeploymentsMixed
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: warning, team: ops }
            exp_annotations: { summary: "2 processes each run a shard 0, and no label tells their deployments apart" }

  - name: a deployment that runs does not hide one that does not
    interval: 1m
    input_series:
      - { series: 'outbreakd_shards{job="outbreakd",deployment="measles"}', values: "1+0x11" }
      - { series: 'outbreakd_shards{job="outbreakd",deployment="cholera"}', values: "1+0x11" }
      - { series: 'outbreakd_shard_owned{job="outbreakd",deployment="measles",shard="0"}', values: "1+0x11" }
    alert_rule_test:
      - eval_time: 3m
        alertname: OutbreakdShardNotRunning
        exp_alerts:
          - exp_labels: { job: outbreakd, deployment: cholera, severity: critical, team: ops }
            exp_annotations: { summary: "1 shards are running in no process" }

  - name: two surges stay two where the targets have a label named cluster
    interval: 1m
    input_series:
      - { series: 'outbreakd_cluster_surge_cases{job="outbreakd",deployment="measles",shard="0",cluster="prod",exported_cluster="1"}', values: "25" }
      - { series: 'outbreakd_cluster_surge_cases{job="outbreakd",deployment="measles",shard="0",cluster="prod",exported_cluster="2"}', values: "25" }
    alert_rule_test:
      - eval_time: 0m
        alertname: FastClusterGrowth
        exp_alerts:
          - exp_labels: { job: outbreakd, deployment: measles, shard: "0", cluster: "1", severity: warning, team: investigators }
            exp_annotations: { summary: "measles: Cluster 1 has at least doubled, with 20 or more recent cases", page: "http://127.0.0.1:9464/clusters/1" }
          - exp_labels: { job: outbreakd, deployment: measles, shard: "0", cluster: "2", severity: warning, team: investigators }
            exp_annotations: { summary: "measles: Cluster 2 has at least doubled, with 20 or more recent cases", page: "http://127.0.0.1:9464/clusters/2" }

  - name: a feed that stops, one that never began, and one that goes on
    interval: 4m
    input_series:
      - { series: 'outbreakd_last_record_timestamp_seconds{job="outbreakd",instance="a",shard="0"}', values: "0+0x1100" }
      - { series: 'outbreakd_last_record_timestamp_seconds{job="outbreakd",instance="a",shard="2"}', values: "0+240x1100" }
      - { series: 'outbreakd_shard_owned{job="outbreakd",instance="a",shard="1"}', values: "1+0x1100" }
      - { series: 'outbreakd_shard_owned{job="outbreakd",instance="a",shard="2"}', values: "1+0x1100" }
      - { series: 'outbreakd_process_start_time_seconds{job="outbreakd",instance="a"}', values: "0+0x1100" }
    alert_rule_test:
      - { eval_time: 71h, alertname: OutbreakdFeedSilent }
      - eval_time: 73h
        alertname: OutbreakdFeedSilent
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: critical, team: ops }
            exp_annotations: { summary: "Shard 0 has had no record for three days" }
          - exp_labels: { job: outbreakd, shard: "1", severity: critical, team: ops }
            exp_annotations: { summary: "Shard 1 has had no record for three days" }

  - name: a waiting alert counts once reviews are in use
    interval: 1m
    input_series:
      - { series: 'outbreakd_oldest_unreviewed_alert_age_seconds{job="outbreakd",shard="0"}', values: "200000 200000" }
      - { series: 'outbreakd_alerts_by_review{job="outbreakd",shard="0",status="confirmed"}', values: "0 1" }
    alert_rule_test:
      - { eval_time: 0m, alertname: AlertsUnreviewed }
      - eval_time: 1m
        alertname: AlertsUnreviewed
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: warning, team: investigators }
            exp_annotations: { summary: "An alert of shard 0 has waited over two days for a review", page: "http://127.0.0.1:9464/" }

  - name: too many alerts for their series
    interval: 1m
    input_series:
      - { series: 'outbreakd_alerts_omitted{job="outbreakd",shard="0"}', values: "0 3" }
    alert_rule_test:
      - { eval_time: 0m, alertname: OutbreakdAlertsOmitted }
      - eval_time: 1m
        alertname: OutbreakdAlertsOmitted
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: warning, team: ops }
            exp_annotations: { summary: "3 active alerts of shard 0 have no series" }

  - name: down for more than a moment
    interval: 1m
    input_series:
      - { series: 'up{job="outbreakd",instance="a"}', values: "1 0 1 0 0" }
    alert_rule_test:
      - { eval_time: 1m, alertname: OutbreakdDown }
      - eval_time: 4m
        alertname: OutbreakdDown
        exp_alerts:
          - exp_labels: { job: outbreakd, instance: a, severity: critical, team: ops }
            exp_annotations: { summary: "An outbreakd process cannot be scraped" }

  - name: the only shard loses its owner
    interval: 1m
    input_series:
      - { series: 'outbreakd_shards{job="outbreakd",instance="a"}', values: "1+0x20" }
      - { series: 'outbreakd_shard_owned{job="outbreakd",instance="a",shard="0"}', values: "1+0x7 stale" }
    alert_rule_test:
      - { eval_time: 9m, alertname: OutbreakdShardNotRunning }
      - eval_time: 10m
        alertname: OutbreakdShardNotRunning
        exp_alerts:
          - exp_labels: { job: outbreakd, severity: critical, team: ops }
            exp_annotations: { summary: "1 shards are running in no process" }

  - name: commits stop
    interval: 1m
    input_series:
      - { series: 'outbreakd_last_commit_timestamp_seconds{job="outbreakd",shard="0"}', values: "0+60x4 stale" }
    alert_rule_test:
      - { eval_time: 5m, alertname: OutbreakdCommitsStalled }
      - eval_time: 7m
        alertname: OutbreakdCommitsStalled
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: critical, team: ops }
            exp_annotations: { summary: "Shard 0 has not committed for two minutes" }

  - name: a backlog that is worked off, and one that stays
    interval: 1m
    input_series:
      - { series: 'outbreakd_input_lag_records{job="outbreakd",shard="0"}', values: "90000+0x4 0 20000+0x12" }
    alert_rule_test:
      - { eval_time: 12m, alertname: OutbreakdLagging }
      - eval_time: 17m
        alertname: OutbreakdLagging
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: warning, team: ops }
            exp_annotations: { summary: "Shard 0 is 20000 records behind" }

  - name: a few rejects pass, and many do not
    interval: 1m
    input_series:
      - { series: 'outbreakd_records_total{job="outbreakd",shard="0"}', values: "0+1000x15" }
      - { series: 'outbreakd_records_rejected_total{job="outbreakd",shard="0",reason="self_link"}', values: "0+1x15" }
      - { series: 'outbreakd_records_rejected_total{job="outbreakd",shard="0",reason="too_old"}', values: "0+500x15" }
      - { series: 'outbreakd_records_rejected_total{job="outbreakd",shard="0",reason="malformed"}', values: "0+50x15" }
    alert_rule_test:
      - eval_time: 15m
        alertname: OutbreakdRejecting
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", reason: malformed, severity: warning, team: ops }
            exp_annotations: { summary: "Over 1% of shard 0's records are rejected as malformed" }

  - name: a jump of the clock, a failed post and a failed audit are each told at once
    interval: 1m
    input_series:
      - { series: 'outbreakd_clock_jumps_total{job="outbreakd",shard="0"}', values: "0 0 1" }
      - { series: 'outbreakd_alertmanager_failures_total{job="outbreakd"}', values: "0 0 1" }
      - { series: 'outbreakd_audit_failures_total{job="outbreakd"}', values: "0 0 1" }
    alert_rule_test:
      - { eval_time: 1m, alertname: OutbreakdClockJumped }
      - eval_time: 2m
        alertname: OutbreakdClockJumped
        exp_alerts:
          - exp_labels: { job: outbreakd, shard: "0", severity: warning, team: ops }
            exp_annotations: { summary: "Event time of shard 0 has jumped" }
      - eval_time: 2m
        alertname: OutbreakdCannotNotify
        exp_alerts:
          - exp_labels: { job: outbreakd, severity: critical, team: ops }
            exp_annotations: { summary: "Alerts cannot be posted to Alertmanager" }
      - eval_time: 2m
        alertname: OutbreakdCannotAudit
        exp_alerts:
          - exp_labels: { job: outbreakd, severity: critical, team: ops }
            exp_annotations: { summary: "The audit log cannot be written, so no person is shown" }

  - name: a source that stays stale or incomplete is told
    interval: 1m
    input_series:
      - { series: 'outbreakd_source_stale{job="outbreakd",shard="0"}', values: "0 1x40" }
      - { series: 'outbreakd_source_incomplete{job="outbreakd",shard="0"}', values: "0 1x40" }
    alert_rule_test:
      - { eval_time: 4m, alertname: OutbreakdSourceStale }
      - eval_time: 7m
        alertname: OutbreakdSourceStale
        exp_alerts:
          - exp_labels: { job: outbreakd, severity: critical, team: ops }
            exp_annotations: { summary: "The source cannot be read; /readyz says why" }
      - eval_time: 32m
        alertname: OutbreakdSourceIncomplete
        exp_alerts:
          - exp_labels: { job: outbreakd, severity: warning, team: ops }
            exp_annotations: { summary: "Some of the source may be missing; /readyz says why" }
