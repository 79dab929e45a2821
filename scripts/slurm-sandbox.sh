#!/usr/bin/env bash
# Starts a one-node Slurm, runs a command that may submit jobs to it, and shuts it down.
#
#   scripts/slurm-sandbox.sh [COMMAND...]
#
# With no command it runs the Snakemake workflow on the example genome, in the current directory.
# The cluster has its own network, host name, mount and process namespaces, so it cannot meet a real
# Slurm and nothing outlives the script. Needs root, and Debian's slurmctld, slurmd, slurm-client,
# munge, iproute2 and procps.
set -euo pipefail

project=$(dirname "$(dirname "$(realpath "$0")")")

fail() {
    echo "error: $*" >&2
    exit 1
}

configure() {
    # Snakemake drops SLURM_CONF before it calls srun, so the file must be in its default place.
    unset SLURM_CONF
    mount -t tmpfs sandbox /etc/slurm
    cat > /etc/slurm/slurm.conf <<END
ClusterName=sandbox
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.log
MailProg=/bin/true
MinJobAge=3600
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(free -m | awk '/^Mem/ {print $2}') TmpDisk=$(df -m --output=avail /tmp | awk 'END {print $1}')
PartitionName=main Nodes=ALL Default=YES State=UP
END
}

start() {
    ip link set lo up
    # Slurm resolves no name on a host whose only address is 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    hostname localhost
    mungekey --create --keyfile "$state/munge.key"
    munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
        --pid-file "$state/munged.pid" --log-file "$state/munged.log" --seed-file "$state/seed"
    mkdir "$state/controller" "$state/node"
    slurmctld
    slurmd
    for _ in {1..60}; do
        [[ $(sinfo --noheader --format %t 2> /dev/null) == idle ]] && return
        sleep 0.5
    done
    tail "$state"/slurm*.log >&2
    fail "the Slurm node did not come up"
}

if [[ ${1:-} != --inside ]]; then
    ((EUID == 0)) || fail "only root can start the sandbox"
    for program in slurmctld slurmd sbatch munged ip unshare; do
        command -v "$program" > /dev/null || fail "$program is not installed"
    done
    state=$(mktemp -d /tmp/slurm.XXXXXX)
    trap 'rm -rf "$state"' EXIT
    unshare --net --uts --pid --mount --mount-proc --kill-child bash "$0" --inside "$state" "$@"
    exit
fi

(($$ == 1)) || fail "--inside is for the script's own use"
state=$2
shift 2
if (($# == 0)); then
    set -- snakemake --snakefile "$project/pipelines/snakemake/workflow/Snakefile" \
        --profile "$project/pipelines/snakemake/profiles/slurm" \
        --slurm-status-command squeue --slurm-no-account \
        --slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1 \
        --config graph="$project/test-data/example-genome.gfa" \
        queries="$project/test-data/example-genome-queries.fa"
fi
configure
start
status=0
"$@" || status=$?
scontrol shutdown
exit "$status"
