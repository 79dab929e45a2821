# Untested: no image has been built from this file yet.
#
#   docker build -f packaging/Dockerfile -t pancolex:0.1.0 .

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --no-track --root /opt/pancolex --path . \
    && /opt/pancolex/bin/pancolex man -o /opt/pancolex/share/man/man1

FROM debian:bookworm-slim
# Nextflow needs ps in a task's container.
RUN apt-get update \
    && apt-get install -y --no-install-recommends procps \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/pancolex /usr/local
CMD ["pancolex", "--help"]
