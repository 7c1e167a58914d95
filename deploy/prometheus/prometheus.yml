global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # The rules and the dashboard expect this job name. List every process, standbys included.
  - job_name: outbreakd
    static_configs:
      - targets: ["outbreakd:9464"]
      # With several deployments, such as one for each disease, label each one's processes.
      # - { targets: ["measles:9464"], labels: { deployment: measles } }
      # - { targets: ["cholera:9464"], labels: { deployment: cholera } }
    # On Kubernetes, use this instead. It finds every pod behind the headless service.
    # dns_sd_configs:
    #   - { names: [outbreakd.default.svc.cluster.local], type: A, port: 9464 }
