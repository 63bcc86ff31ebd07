#!/usr/bin/env bash
# Builds the Dockerfile with buildah, and has the image make a picture and pass its health check. It needs no container
# registry: the base is a stand-in, from Debian's packages and conda-forge's build of Node.
# Usage, as root, with buildah, mmdebstrap and micromamba: scripts/check-container.sh [FOLDER for the pictures]
set -euo pipefail
pictures=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."

for program in buildah mmdebstrap; do
  command -v "$program" >/dev/null || { echo "$program is missing. Install Debian's package of that name." >&2; exit 2; }
done
command -v micromamba >/dev/null || { echo 'micromamba is missing. Install it from conda-forge.' >&2; exit 2; }
[ "$(id -u)" = 0 ] || { echo 'Making the base takes root. Run this with sudo.' >&2; exit 2; }

base=$(sed -n 's/^FROM \([^ ]*\).*/\1/p' Dockerfile | tail -n 1)
IFS=':-' read -r _ node_version debian_release _ <<<"$base"
work=$(mktemp -d)
chmod 755 "$work"
trap 'rm -rf --one-file-system "$work"' EXIT

# Storage of its own, so that the stand-in is never taken for the real image.
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs
buildah() { command buildah --root "$work/storage" --runroot "$work/run" "$@"; }

make_base() {
  local root=$work/root container settings=(--env 'PATH=/opt/node/bin:/usr/sbin:/usr/bin:/sbin:/bin')
  mmdebstrap --quiet --variant=minbase "$debian_release" "$root"
  micromamba create --quiet --yes --always-copy --root-prefix "$work/conda" --override-channels --channel conda-forge \
    --prefix "$root/opt/node" --relocate-prefix /opt/node "nodejs=$node_version"
  chroot "$root" useradd --uid 1000 --create-home node
  # The build reaches npm's registry as this machine does.
  settings+=(--env "npm_config_registry=$(npm config get registry)")
  if [ -n "${NODE_EXTRA_CA_CERTS:-}" ]; then
    install -m 644 "$NODE_EXTRA_CA_CERTS" "$root/etc/extra-ca.pem"
    settings+=(--env NODE_EXTRA_CA_CERTS=/etc/extra-ca.pem)
  fi
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$root" /
  buildah config "${settings[@]}" "$container"
  buildah commit --quiet --rm --format docker "$container" "docker.io/library/$base"
}

# The words of one of the image's commands, a line each.
words_of() { buildah inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" phaselock | grep .; }

make_base
buildah build --pull-never --format docker --tag phaselock .
container=$(buildah from --pull-never phaselock)
mapfile -t entrypoint < <(words_of Entrypoint)
mapfile -t health_check < <(words_of Healthcheck.Test | tail -n +2)

# As compose.yaml mounts it.
install -d -o 1000 -g 1000 "$work/data"
inside() { buildah run --volume "$work/data:/data/phaselock-data" "$container" -- "$@"; }

inside test -f /app/config/60-phaselock.rules
inside node -e "require('/app/node_modules/usb')"
inside "${entrypoint[@]}" generate --mode lrpt --seconds 10 --esn0 10 --out pass.sigmf-data
inside "${entrypoint[@]}" decode pass.sigmf-data --mode lrpt --out phaselock-data/decoded
# Prints each picture that any user may read, and fails if there is none.
find "$work/data/decoded" -name '*.png' -perm -o=r -printf 'Made %P, %s bytes\n' | grep .
[ -z "$pictures" ] || cp -r "$work/data/decoded/." "$pictures"

# The container shares this machine's network, where the check must not be answered by another daemon.
if inside "${health_check[@]}" 2>/dev/null; then echo 'Port 8400 is taken. Stop the daemon that has it.' >&2; exit 2; fi
inside timeout --preserve-status 30 "${entrypoint[@]}" serve --host 127.0.0.1 &
daemon=$!
until inside "${health_check[@]}" 2>/dev/null; do
  kill -0 "$daemon" 2>/dev/null || { echo 'The daemon never passed its health check.' >&2; exit 1; }
  sleep 1
done
wait "$daemon"
echo "The image works, on a stand-in for $base."
