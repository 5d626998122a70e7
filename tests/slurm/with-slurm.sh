#!/bin/bash
# with-slurm.sh COMMAND...: runs it beside a one-node Slurm of its own. That lives in new namespaces,
# where loopback is the only network and every daemon ends with this script, so it meets neither
# the outside nor a Slurm that the machine may have.
set -euo pipefail
PATH=$PATH:/usr/sbin

if [ $$ -ne 1 ]; then
    for program in munged slurmctld slurmd sbatch ip; do
        command -v "$program" >/dev/null ||
            { echo "no $program: apt-get install slurm-wlm iproute2" >&2 && exit 1; }
    done
    [ "$EUID" -eq 0 ] || { echo "Slurm's daemons need root" >&2 && exit 1; }
    CLUSTER=$(mktemp -d)
    trap 'rm -rf "$CLUSTER"' EXIT
    export CLUSTER
    unshare --net --uts --pid --kill-child --mount-proc "$0" "$@"
    exit
fi

trap 'exit 1' INT TERM # the first process of a namespace gets only the signals that it handles
ip link set lo up
# Slurm looks names up in a way that finds nothing while 127.0.0.1 is the only address.
ip address add 127.0.0.2/8 dev lo
hostname localhost

export SLURM_CONF=$CLUSTER/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=falc
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$CLUSTER/munge.socket
StateSaveLocation=$CLUSTER/state
SlurmdSpoolDir=$CLUSTER/spool
SlurmctldPidFile=$CLUSTER/slurmctld.pid
SlurmdPidFile=$CLUSTER/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
CONF

chmod 755 "$CLUSTER"
mkdir "$CLUSTER/state" "$CLUSTER/spool"
mungekey --create --keyfile "$CLUSTER/munge.key"
munged --key-file "$CLUSTER/munge.key" --socket "$CLUSTER/munge.socket" \
    --pid-file "$CLUSTER/munged.pid" --seed-file "$CLUSTER/munged.seed" \
    --log-file "$CLUSTER/munged.log"
slurmctld -L "$CLUSTER/slurmctld.log"
slurmd -L "$CLUSTER/slurmd.log"

while [ "$SECONDS" -lt 60 ]; do
    if [ "$(timeout 5 sinfo --noheader --format %T)" = idle ]; then
        "$@"
        exit
    fi
    sleep 0.5
done
tail "$CLUSTER"/*.log >&2
echo "Slurm did not start" >&2
exit 1
