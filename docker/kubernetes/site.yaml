# The settings, the folder that all pods share, and a job that makes a new site in it.
apiVersion: v1
kind: ConfigMap
metadata: {name: carrel}
data:
  db__P__url: jdbc:postgresql://postgresql:5432/dspace
  db__P__username: dspace
  dspace__P__server__P__url: https://repository.example.org/server
  # The addresses of your ingress controller, whose X-Forwarded-For is believed.
  proxies__P__trusted__P__ipranges: 127.0.0.1
  carrel__P__keys: /srv/keys
  carrel__P__log__P__format: json
  carrel__P__metrics__P__listen: 0.0.0.0:9090
  # One for each replica of the StatefulSet.
  carrel__P__worker__P__connect: tcp://carrel-broker-0.carrel-brokers:5555,tcp://carrel-broker-1.carrel-brokers:5555
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: carrel-data}
spec:
  accessModes: [ReadWriteMany]
  resources: {requests: {storage: 100Gi}}
---
apiVersion: batch/v1
kind: Job
metadata: {name: carrel-init}
spec:
  template:
    spec:
      restartPolicy: OnFailure
      containers:
        - name: init
          image: carrel
          command: [sh, -c, test -e /srv/data/site/config/dspace.cfg || carrel init /srv/data/site]
          volumeMounts: [{name: data, mountPath: /srv/data}]
      volumes: [{name: data, persistentVolumeClaim: {claimName: carrel-data}}]
