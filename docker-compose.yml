x-satbound: &satbound
  # No `image`: two services that build one tag at the same time fail, and a service that only
  # names the tag would look for it in a registry.
  build:
    context: .
    args:
      BASE: ${SATBOUND_BASE_IMAGE:-python:3.11-slim}
  init: true
  restart: unless-stopped
  environment:
    SATBOUND_REDIS_URL: redis://redis:6379/0
    SATBOUND_API_KEYS: ${SATBOUND_API_KEYS:-}
    # The port is published on loopback only. Set keys before changing that.
    SATBOUND_ALLOW_UNAUTHENTICATED: "true"
    SATBOUND_ALLOWED_HOSTS: api
  volumes:
    - kernels:/var/cache/satbound
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: ${SATBOUND_REDIS_IMAGE:-redis:7-alpine}
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--save", ""]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      timeout: 2s
      retries: 60

  # Its health check is the image's: GET /healthz.
  api:
    <<: *satbound
    command: ["serve", "--host", "0.0.0.0", "--workers", "0"]
    ports:
      - "127.0.0.1:${SATBOUND_PUBLISHED_PORT:-8000}:8000"

  # Scale with: docker compose up --scale worker=8
  worker:
    <<: *satbound
    command: ["worker", "--workers", "1"]
    # A job may take half of this. Without it, each container would count on the whole host.
    mem_limit: ${SATBOUND_WORKER_MEMORY:-4g}
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "python", "-m", "worker.health"]
      interval: 15s
      timeout: 10s
      start_period: 180s

volumes:
  jobs:
  kernels:
