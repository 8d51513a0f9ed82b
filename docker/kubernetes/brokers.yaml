# The brokers. Workers reach each by its own name, and clients reach any through the service `carrel`.
apiVersion: v1
kind: Service
metadata: {name: carrel}
spec:
  selector: {app: carrel-broker}
  ports: [{name: http, port: 80, targetPort: http}]
---
apiVersion: v1
kind: Service
metadata: {name: carrel-brokers}
spec:
  clusterIP: None
  # A broker is ready only once workers have joined it.
  publishNotReadyAddresses: true
  selector: {app: carrel-broker}
  ports: [{name: workers, port: 5555}, {name: metrics, port: 9090}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: carrel-broker}
spec:
  replicas: 2
  serviceName: carrel-brokers
  podManagementPolicy: Parallel
  selector: {matchLabels: {app: carrel-broker}}
  template:
    metadata: {labels: {app: carrel-broker}}
    spec:
      containers:
        - name: broker
          image: carrel
          command: [carrel, broker, --dspace, /srv/data/site, --listen, "0.0.0.0:8080", --bind, "tcp://0.0.0.0:5555"]
          ports: [{name: http, containerPort: 8080}]
          livenessProbe: {httpGet: {path: /health/live, port: http}}
          readinessProbe: {httpGet: {path: /health/ready, port: http}, periodSeconds: 2}
          # The service needs a moment to stop sending clients here.
          lifecycle: {preStop: {exec: {command: [sleep, "5"]}}}
          resources: {requests: {cpu: 250m, memory: 128Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-broker-keys, defaultMode: 0440}}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: carrel-broker}
spec:
  maxUnavailable: 1
  selector: {matchLabels: {app: carrel-broker}}
