# From the project's root: docker build -f docker/Dockerfile -t carrel .
FROM debian:12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends make
COPY . /src
RUN make -C /src package

FROM debian:12-slim
RUN --mount=type=bind,from=build,source=/src/build,target=/built \
    groupadd --gid 10001 carrel && useradd --uid 10001 --gid carrel --home-dir /srv/data carrel && \
    apt-get update && apt-get install -y --no-install-recommends /built/carrel_*.deb && \
    rm -rf /var/lib/apt/lists && \
    install -d -o carrel -g carrel -m 700 /srv/data /srv/broker-keys /srv/worker-keys
COPY docker/carrel-setup /usr/local/bin/
USER 10001:10001
EXPOSE 8080
CMD ["carrel", "serve", "--dspace", "/srv/data/site", "--listen", "0.0.0.0:8080"]
