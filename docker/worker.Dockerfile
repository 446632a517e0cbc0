FROM python:3.11.14-slim-bookworm
WORKDIR /build
COPY . .
RUN pip install --no-cache-dir -c constraints.txt '.[fast,dask]'
RUN useradd --create-home --uid 10001 tww
USER 10001
WORKDIR /home/tww
# Compile the kernels into this user's cache. On another kind of processor they are compiled again.
RUN python -m tww_neo4j.worker.warm_up
CMD ["tww", "worker"]
