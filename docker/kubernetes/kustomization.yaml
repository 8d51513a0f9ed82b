# kubectl apply -k docker/kubernetes, after the steps in docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [site.yaml, brokers.yaml, workers.yaml]
images:
  - {name: carrel, newName: registry.example.org/carrel, newTag: latest}
patches:
  - path: pod.yaml
    target: {kind: Deployment}
  - path: pod.yaml
    target: {kind: StatefulSet}
  - path: pod.yaml
    target: {kind: Job}
