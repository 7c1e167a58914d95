# Two processes on Kafka: one owns the shard and the other stands by. They need no volume.
# Set the image and the brokers, and create the secret first:
#   kubectl create secret generic outbreakd --from-literal=token="$(openssl rand -hex 24)"
apiVersion: v1
kind: ConfigMap
metadata:
  name: outbreakd
data:
  outbreakd.toml: |
    [http]
    answer_as_standby = true
    [kafka]
    brokers = ["kafka:9092"]
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: outbreakd
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: outbreakd }
  template:
    metadata:
      labels: { app.kubernetes.io/name: outbreakd }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: outbreakd }
      containers:
        - name: outbreakd
          image: outbreakd:0.1.0
          args: [run, --config, /etc/outbreakd/outbreakd.toml]
          env:
            - { name: OUTBREAKD__HTTP__TOKEN_FILE, value: /run/outbreakd/token }
          ports:
            - { name: http, containerPort: 9464 }
          # It answers /healthz from its first moment, so a long restore needs no startup probe.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          # Users still see the last state while Kafka is down.
          readinessProbe:
            httpGet: { path: /readyz/users, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 2Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: settings, mountPath: /etc/outbreakd, readOnly: true }
            - { name: secret, mountPath: /run/outbreakd, readOnly: true }
      volumes:
        - { name: settings, configMap: { name: outbreakd } }
        - { name: secret, secret: { secretName: outbreakd } }
---
# Headless, so that Prometheus finds every process, ready or not. Its name as a static target
# would reach only one of them: use the dns_sd_configs in ../prometheus/prometheus.yml.
apiVersion: v1
kind: Service
metadata:
  name: outbreakd
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: outbreakd }
  ports:
    - { name: http, port: 9464, targetPort: http }
---
# For the page and the API. Any process answers, and takes reviews.
apiVersion: v1
kind: Service
metadata:
  name: outbreakd-page
spec:
  selector: { app.kubernetes.io/name: outbreakd }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: outbreakd
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: outbreakd }
