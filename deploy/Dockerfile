# Build from the top of the repository: docker build -f deploy/Dockerfile -t outbreakd:0.1.0 .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo install --locked --path . --root /installed

FROM debian:bookworm-slim
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates libssl3 libcurl4 \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -m 700 -o 10001 -g 10001 /var/lib/outbreakd
COPY --from=build /installed/bin/outbreakd /usr/local/bin/outbreakd
COPY config /usr/share/outbreakd
USER 10001:10001
ENV OUTBREAKD__HTTP__LISTEN=0.0.0.0:9464 \
    OUTBREAKD__STORE__DIR=/var/lib/outbreakd \
    OUTBREAKD__LOG__FORMAT=json
EXPOSE 9464
ENTRYPOINT ["outbreakd"]
CMD ["run"]
