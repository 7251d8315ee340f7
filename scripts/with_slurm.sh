#!/usr/bin/env bash
# Run a command beside a one-node Slurm that lives only as long as the command does.
# It has its own network and process namespaces, so it meets no other Slurm and leaves nothing.
# The command runs as root, and then as an ordinary user, from whom Slurm hides a partition.
# Where it cannot start, the command still runs, with the reason in RFORCE_NO_SLURM.
set -euo pipefail

without_slurm() {
  export RFORCE_NO_SLURM="$1"
  shift
  exec "$@"
}

if [ "${1:-}" != --inside ]; then
  export PATH="$PATH:/usr/sbin:/sbin"
  for program in slurmctld slurmd sbatch munged mungekey ip unshare setpriv; do
    command -v "$program" >/dev/null ||
      without_slurm "$program is not installed (Debian: slurmctld slurmd slurm-client munge iproute2)" "$@"
  done
  [ "$(id -u)" = 0 ] || without_slurm "starting Slurm takes root" "$@"
  namespaces=(unshare --net --pid --mount-proc --fork --kill-child)
  "${namespaces[@]}" true 2>/dev/null || without_slurm "namespaces are not allowed here" "$@"
  home=$(mktemp -d)
  trap 'rm -rf "$home"' EXIT
  "${namespaces[@]}" "$0" --inside "$home" "$@"
  exit
fi

home=$2
shift 2
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # getaddrinfo wants an address besides 127.0.0.1

export SLURM_CONF="$home/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=64000
PartitionName=main Nodes=node Default=YES MaxTime=INFINITE State=UP
PartitionName=hidden Nodes=node Hidden=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile="$home/munge.key"
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
  --pid-file="$home/munge.pid" --log-file="$home/munge.log" --seed-file="$home/munge.seed"
slurmctld
slurmd -N node

# In this mount namespace only, closed folders on the way to Python and the checkout are opened.
as_ordinary_user() {
  local path closed
  for path in "$(readlink -f "$(dirname "$1")/python")" "$PWD/."; do
    while path=$(dirname "$path") && [ "$path" != / ]; do
      if [ "$(($(stat -c 0%a "$path") & 1))" = 0 ]; then
        closed=$(mktemp -d "$home/overlay.XXXX")
        mount -t tmpfs tmpfs "$closed"
        mkdir -m 755 "$closed/upper" "$closed/work"
        mount -t overlay overlay -o "lowerdir=$path,upperdir=$closed/upper,workdir=$closed/work" "$path"
      fi
    done
  done
  install -d -o nobody "$home/user"
  setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups \
    env -u XDG_CACHE_HOME HOME="$home/user" TMPDIR="$home/user" USER=nobody LOGNAME=nobody \
    PYTEST_ADDOPTS="-p no:cacheprovider" "$@"
}

for _ in $(seq 60); do
  if [ "$(sinfo --partition=main --noheader --format=%t 2>/dev/null)" = idle ]; then
    "$@"  # not exec: this shell is process 1 here, and must stay to reap the daemons' children
    as_ordinary_user "$@"
    exit
  fi
  sleep 0.5
done
without_slurm "Slurm did not come up: $(tail -qn 2 "$home"/slurm*.log | tr '\n' ' ')" "$@"
