# Carrel as separate processes: PostgreSQL, HAProxy, two brokers, the pools and two listeners.
#
#   CARREL_DB_PASSWORD=... docker compose up --detach --scale core=4
#
# docs/deployment.md explains it.
name: carrel

x-settings: &settings
  db__P__url: jdbc:postgresql://db:5432/dspace
  db__P__username: dspace
  db__P__password: ${CARREL_DB_PASSWORD:?choose a password for PostgreSQL}
  dspace__P__server__P__url: ${CARREL_URL:-http://localhost:8080/server}

x-process: &process
  image: carrel
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 35s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  depends_on:
    setup: {condition: service_completed_successfully}

x-broker: &broker
  <<: *process
  command: carrel broker --dspace /srv/data/site --listen 0.0.0.0:8080 --bind tcp://0.0.0.0:5555
  environment:
    <<: *settings
    carrel__P__keys: /srv/broker-keys
    carrel__P__metrics__P__listen: 0.0.0.0:9090
    proxies__P__trusted__P__ipranges: 172.28.0.10
  volumes: ["data:/srv/data", "broker-keys:/srv/broker-keys:ro"]

x-worker: &worker
  <<: *process
  environment:
    <<: *settings
    carrel__P__keys: /srv/worker-keys
    carrel__P__worker__P__connect: tcp://broker1:5555,tcp://broker2:5555
  volumes: ["data:/srv/data", "worker-keys:/srv/worker-keys:ro"]

services:
  db:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: dspace
      POSTGRES_PASSWORD: ${CARREL_DB_PASSWORD:?choose a password for PostgreSQL}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck: {test: pg_isready --host 127.0.0.1 --username dspace, interval: 1s, retries: 120}

  # Its log has the first administrator's password.
  setup:
    image: carrel
    build: {context: .., dockerfile: docker/Dockerfile}
    pull_policy: build
    command: carrel-setup ${CARREL_INIT:-}
    environment: *settings
    volumes: ["data:/srv/data", "broker-keys:/srv/broker-keys", "worker-keys:/srv/worker-keys"]
    depends_on:
      db: {condition: service_healthy}

  haproxy:
    image: haproxy:2.6
    restart: unless-stopped
    command: haproxy -f /srv/haproxy.cfg
    volumes: ["./haproxy.cfg:/srv/haproxy.cfg:ro"]
    ports: ["${CARREL_LISTEN:-127.0.0.1:8080}:8080"]
    networks: {default: {ipv4_address: 172.28.0.10}}

  broker1:
    <<: *broker
    networks: {default: {ipv4_address: 172.28.0.11}}
  broker2:
    <<: *broker
    networks: {default: {ipv4_address: 172.28.0.12}}

  core:
    <<: *worker
    command: carrel worker core --dspace /srv/data/site
    deploy: {replicas: 2}
  auth:
    <<: *worker
    command: carrel worker auth --dspace /srv/data/site
  discover:
    <<: *worker
    command: carrel worker discover --dspace /srv/data/site
  submission:
    <<: *worker
    command: carrel worker submission --dspace /srv/data/site
  system:
    <<: *worker
    command: carrel worker system --dspace /srv/data/site
  listener:
    <<: *worker
    command: carrel listener --dspace /srv/data/site
    deploy: {replicas: 2}

networks:
  default:
    ipam:
      config: [{subnet: 172.28.0.0/24, ip_range: 172.28.0.128/25}]

volumes:
  database:
  data: # the configuration, the assetstore, and the secret that signs tokens
  broker-keys:
  worker-keys:
