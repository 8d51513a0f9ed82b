# A deployment for each pool and for the listener. The core pool follows its use of the processor.
apiVersion: apps/v1
kind: Deployment
metadata: {name: carrel-core}
spec:
  selector: {matchLabels: {app: carrel-core}}
  template:
    metadata: {labels: {app: carrel-core}}
    spec:
      containers:
        - name: core
          image: carrel
          command: [carrel, worker, core, --dspace, /srv/data/site]
          resources: {requests: {cpu: 250m, memory: 32Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-worker-keys, defaultMode: 0440}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: carrel-auth}
spec:
  replicas: 2
  selector: {matchLabels: {app: carrel-auth}}
  template:
    metadata: {labels: {app: carrel-auth}}
    spec:
      containers:
        - name: auth
          image: carrel
          command: [carrel, worker, auth, --dspace, /srv/data/site]
          resources: {requests: {cpu: 250m, memory: 32Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-worker-keys, defaultMode: 0440}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: carrel-discover}
spec:
  replicas: 2
  selector: {matchLabels: {app: carrel-discover}}
  template:
    metadata: {labels: {app: carrel-discover}}
    spec:
      containers:
        - name: discover
          image: carrel
          command: [carrel, worker, discover, --dspace, /srv/data/site]
          resources: {requests: {cpu: 250m, memory: 128Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-worker-keys, defaultMode: 0440}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: carrel-submission}
spec:
  replicas: 2
  selector: {matchLabels: {app: carrel-submission}}
  template:
    metadata: {labels: {app: carrel-submission}}
    spec:
      containers:
        - name: submission
          image: carrel
          command: [carrel, worker, submission, --dspace, /srv/data/site]
          resources: {requests: {cpu: 250m, memory: 32Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-worker-keys, defaultMode: 0440}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: carrel-system}
spec:
  replicas: 2
  selector: {matchLabels: {app: carrel-system}}
  template:
    metadata: {labels: {app: carrel-system}}
    spec:
      containers:
        - name: system
          image: carrel
          command: [carrel, worker, system, --dspace, /srv/data/site]
          resources: {requests: {cpu: 250m, memory: 32Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-worker-keys, defaultMode: 0440}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: carrel-listener}
spec:
  replicas: 2
  selector: {matchLabels: {app: carrel-listener}}
  template:
    metadata: {labels: {app: carrel-listener}}
    spec:
      containers:
        - name: listener
          image: carrel
          command: [carrel, listener, --dspace, /srv/data/site]
          resources: {requests: {cpu: 250m, memory: 128Mi}}
          volumeMounts: [{name: data, mountPath: /srv/data}, {name: keys, mountPath: /srv/keys}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: carrel-data}}
        - {name: keys, secret: {secretName: carrel-worker-keys, defaultMode: 0440}}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {name: carrel-core}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: carrel-core}
  minReplicas: 2
  maxReplicas: 16 # each holds a connection to PostgreSQL
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 60}}
