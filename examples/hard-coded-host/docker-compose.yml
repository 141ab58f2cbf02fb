# Mockport takes over https://api.payments.test, with no change to the code that calls it.
# Run it with: docker compose up --build --exit-code-from app
services:
  mockport:
    build: ../..
    environment:
      MOCKPORT_TLS_PORT: 443
    sysctls:
      # The image does not run as root.
      net.ipv4.ip_unprivileged_port_start: 443
    networks:
      default:
        aliases: [api.payments.test]

  # This container stands in for your service and its test.
  app:
    image: curlimages/curl
    depends_on:
      mockport:
        condition: service_healthy
    entrypoint: [sh, -ec]
    command:
      - |
        curl -fsS http://mockport:8080/api/ca.pem -o /tmp/ca.pem
        curl -fsS http://mockport:8080/api/mock/balance -d '{
          "origin": "https://api.payments.test", "route": "GET /v1/balance", "response": {"json": {"cents": 100}}
        }'
        curl -fsS --cacert /tmp/ca.pem https://api.payments.test/v1/balance
