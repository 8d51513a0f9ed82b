# What every pod has in common. kustomization.yaml applies it.
- op: add
  path: /spec/template/spec/securityContext
  value: {runAsNonRoot: true, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch}
- op: add
  path: /spec/template/spec/terminationGracePeriodSeconds
  value: 45
- op: add
  path: /spec/template/spec/automountServiceAccountToken
  value: false
- op: add
  path: /spec/template/spec/containers/0/securityContext
  value: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
- op: add
  path: /spec/template/spec/containers/0/envFrom
  value: [{configMapRef: {name: carrel}}, {secretRef: {name: carrel-database}}]
