# Two third parties, one channel each. From another service here, they are at
# http://mockport:8080/mock (payments) and http://mockport:8081/mock (email).
services:
  mockport:
    build: .
    environment:
      BASE_PORT: 8080
      CHANNELS: payments,email
    ports:
      - 127.0.0.1:8080-8081:8080-8081
