# Three replicas behind one address: http://localhost:8080 acts as a single server.
# Run it with: docker compose up --build
services:
  redis:
    image: redis:7-alpine
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 1s

  mockport:
    build: ../..
    environment:
      MOCKPORT_REDIS_URL: redis://redis:6379
    deploy:
      replicas: 3
    depends_on:
      redis:
        condition: service_healthy

  balancer:
    image: nginx:1-alpine
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      mockport:
        condition: service_healthy
