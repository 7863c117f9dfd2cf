# A web server, two Celery workers, PostgreSQL and Redis, which share no disk. See docs/administration.md.
x-fixedmix: &fixedmix
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
    database:
      condition: service_healthy
  env_file:
    - path: .env
      required: false
  environment:
    FIXEDMIX_REDIS_URL: redis://redis:6379/0
    FIXEDMIX_DATABASE_URL: postgresql://fixedmix:${POSTGRES_PASSWORD:-fixedmix}@database/fixedmix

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

  # These two publish no port, so only the services above can reach them.
  database:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: fixedmix
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-fixedmix}
    volumes:
      - records:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "fixedmix"]
      interval: 5s

  redis:
    image: redis:7-alpine
    command: redis-server --save 60 1 --maxmemory 4gb --maxmemory-policy noeviction
    restart: unless-stopped
    volumes:
      - visitors:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  records:
  visitors:
