# NEO4J_PASSWORD=... docker compose -f docker/compose.yaml up --build
# With Dask, also set TWW_SCHEDULER=tcp://scheduler:8786 and add --profile dask.
name: tww-neo4j

x-python: &python
  build:
    context: ..
    dockerfile: docker/worker.Dockerfile
  init: true
  restart: unless-stopped
  cap_drop: [ALL]

services:
  neo4j:
    build:
      context: ..
      dockerfile: docker/neo4j.Dockerfile
    restart: unless-stopped
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    # The image takes nearly every NEO4J_* variable for a setting, so the worker's stay out of here.
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD: 8 characters or more, and no slash}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    volumes:
      - data:/data
    healthcheck:
      test: ["CMD-SHELL", "NEO4J_USERNAME=neo4j NEO4J_PASSWORD=\"$${NEO4J_AUTH#neo4j/}\" cypher-shell 'CALL tww.version()'"]
      interval: 15s
      timeout: 15s
      retries: 5
      start_period: 60s

  worker:
    <<: *python
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?}"
      TWW_SCHEDULER: "${TWW_SCHEDULER:-}"
    depends_on:
      neo4j:
        condition: service_healthy
    stop_grace_period: 30s
    healthcheck:
      test: ["CMD", "tww", "doctor"]
      interval: 30s
      timeout: 20s
      start_period: 300s

  # Dask runs whatever it is sent, so it publishes no port.
  scheduler:
    <<: *python
    profiles: [dask]
    command: ["dask", "scheduler", "--port", "8786", "--no-dashboard", "--dashboard-address", "127.0.0.1:8787"]
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8787/health')"]
      interval: 15s
      timeout: 10s

  dask-worker:
    <<: *python
    profiles: [dask]
    command: ["dask", "worker", "tcp://scheduler:8786", "--nthreads", "1", "--no-dashboard", "--dashboard-address", "127.0.0.1:8790"]
    depends_on:
      scheduler:
        condition: service_healthy
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8790/health')"]
      interval: 15s
      timeout: 10s

volumes:
  data:
