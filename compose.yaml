# A web server, two Celery workers and Redis, which share no disk. See docs/administration.md.
x-fixedmix: &fixedmix
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
  env_file:
    - path: .env
      required: false
  environment:
    FIXEDMIX_REDIS_URL: redis://redis:6379/0

services:
  web:
    <<: *fixedmix
    command: gunicorn fixedmix_app.app:server --bind 0.0.0.0:8050 --workers 2 --threads 8 --timeout 120
    ports:
      - "8050:8050"

  worker:
    <<: *fixedmix
    # One job each, as the replicas share this machine's cores.
    command: celery --app fixedmix_app.app:celery worker --concurrency 1
    deploy:
      replicas: 2
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    # No port is published: only the services above can reach the visitors' data.
    command: redis-server --save 60 1 --maxmemory 4gb --maxmemory-policy noeviction
    restart: unless-stopped
    volumes:
      - visitors:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  visitors:
