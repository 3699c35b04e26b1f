#!/bin/sh
# Starts a one-node Slurm, runs a sweep on it, and cancels one task on the way. Then the explorer runs it.
# Slurm binds every address, so this is run in network and process namespaces of its own.
# Usage: slurm.sh ROUTELAB PLAN RESULTS KEYS
set -eu
here=$PWD/cluster
mkdir -p "$here/state" "$here/spool"
chmod 755 "$PWD" "$here"
ip link set lo up
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$here/munge.key"
munged --force --key-file "$here/munge.key" --socket "$here/munge" --pid-file "$here/munge.pid" \
    --log-file "$here/munge.log" --seed-file "$here/munge.seed"

export SLURM_CONF=$here/slurm.conf
cat > "$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$here/munge
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MpiDefault=none
MailProg=/bin/true
MaxArraySize=4
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool
SlurmctldPidFile=$here/slurmctld.pid
SlurmdPidFile=$here/slurmd.pid
SlurmctldLogFile=$here/slurmctld.log
SlurmdLogFile=$here/slurmd.log
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=work Nodes=node State=DOWN
END
slurmctld
slurmd -N node

patiently() {
    for _ in $(seq 300); do
        if "$@"; then return; fi
        sleep 0.2
    done
    cat "$here"/*.log >&2
    return 1
}
node_is_idle() { sinfo --noheader --format=%t | grep -q idle; }
all_are_queued() { [ "$(squeue --noheader --array | wc -l)" -eq 6 ]; }

patiently node_is_idle
# The partition is down until a task has been cancelled, so that the task cannot finish first.
timeout 150 "$1" sweep "$2" -o "$3" --slurm --partition work --time 5 --runs-per-task 1 &
patiently all_are_queued
scancel "$(squeue --noheader --array --format=%i | head -n 1)"
scontrol update PartitionName=work State=UP
wait $!
timeout 150 "$1" screenshot "$2" --size 120x36 --keys "$4"
