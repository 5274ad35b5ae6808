# An agent with Spanledger beside it in each pod, on Kubernetes 1.29 or later. All pods share one Postgres:
#   kubectl create secret generic spanledger --from-literal=database-url='postgres://user:password@host/database?sslmode=verify-full'
# Put your own images in place of the two from registry.example.com.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: agent
spec:
  replicas: 2
  selector:
    matchLabels: { app: agent }
  template:
    metadata:
      labels: { app: agent }
    spec:
      # Shared by the agent's last flush and the daemon's drain, which follows it.
      terminationGracePeriodSeconds: 60
      containers:
        - name: agent
          image: registry.example.com/agent:1.0.0
          env:
            - { name: OTEL_EXPORTER_OTLP_ENDPOINT, value: "http://localhost:4318" }
            - { name: OTEL_EXPORTER_OTLP_PROTOCOL, value: http/protobuf }
      initContainers:
        - name: spanledger
          image: registry.example.com/spanledger:0.1.0
          # This makes it a sidecar: it starts before the agent and stops after it.
          restartPolicy: Always
          env:
            # Only this pod can reach its loopback, so no token is needed.
            - { name: SPANLEDGER_GRPC_HOST, value: localhost }
            - { name: SPANLEDGER_HTTP_HOST, value: localhost }
            - name: SPANLEDGER_DATABASE_URL
              valueFrom:
                secretKeyRef: { name: spanledger, key: database-url }
          # A command, since the kubelet cannot reach the pod's loopback. There is no readiness probe, which would
          # take the agent out of service whenever the database is away.
          startupProbe:
            exec: { command: [spanledger, health] }
            periodSeconds: 2
            timeoutSeconds: 10
            failureThreshold: 150
          livenessProbe:
            exec: { command: [spanledger, health, --live] }
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
