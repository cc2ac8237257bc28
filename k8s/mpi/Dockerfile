# From the repository's root: docker build -f k8s/mpi/Dockerfile -t batchlp-mpi:dev .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
ARG TARGETARCH
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    GOARCH="$TARGETARCH" make mpi

FROM debian:bookworm-slim
# The host keys that the package makes would be the same in every copy of the image. The operator brings one for each job.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates mpich openssh-client openssh-server \
    && rm -rf /var/lib/apt/lists/* /etc/ssh/ssh_host_* \
    && groupadd --gid 65532 batchlp \
    && useradd --uid 65532 --gid 65532 --create-home --password '*' batchlp
COPY k8s/mpi/ssh_config k8s/mpi/sshd_config /etc/ssh/
COPY k8s/mpi/batchlp-pod k8s/mpi/batchlp-ssh /usr/local/bin/
COPY --from=build /src/bin/batchlp-mpi /usr/local/bin/
# Pods share no memory, even on one node.
ENV UCX_TLS=tcp,self
USER 65532:65532
WORKDIR /tmp
ENTRYPOINT ["/usr/local/bin/batchlp-pod"]
