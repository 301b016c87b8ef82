#!/usr/bin/env bash
# `make test-slurm`: runs shards and scan on a real one-node Slurm, from Debian's slurmctld, slurmd, slurm-client
# and munge. It needs root. The daemons live in namespaces of their own, whose only network is loopback, and
# end with this script.
set -euo pipefail
root=$(realpath -- "$(dirname -- "$0")/..")
PATH=$root/bin:$root/pipelines:$PATH:/usr/sbin

for command in slurmctld slurmd sbatch munged ip; do
    command -v $command >/dev/null || { echo "slurm.sh: $command is missing; run make deps-slurm" >&2 && exit 1; }
done
[[ ${1-} == inside ]] || exec timeout 600 unshare --net --uts --pid --fork --kill-child --mount-proc "$0" inside
ip link set lo up
# With no address but 127.0.0.1, glibc would not resolve names for Slurm.
ip address add 127.0.0.2/8 dev lo
hostname localhost

work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
trap 'echo "slurm.sh: line $LINENO failed: $BASH_COMMAND" >&2; tail -n 5 "$work"/*.log >&2' ERR
chmod 755 "$work"
cd "$work"

mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --socket "$work/munge" --pid-file "$work/munge.pid" \
    --log-file "$work/munge.log" --seed-file "$work/munge.seed"

unset "${!SLURM_@}" "${!SBATCH_@}"
export SLURM_CONF=$work/slurm.conf
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
END
# Nothing here uses control groups, and the plugin for version 2 would want systemd.
echo CgroupPlugin=cgroup/v1 >cgroup.conf
slurmctld
slurmd
for _ in $(seq 30); do [[ $(sinfo -h -o %T) == idle ]] || sleep 1; done
[[ $(sinfo -h -o %T) == idle ]]

loopgen vv --alpha 1/2 --phi pi/4 -o vv.loop
job=(vv.loop --modes "50,60" --nside 16)
shards "${job[@]}" --shards 4 --slurm --wait -o "a [map].fits"
beam "${job[@]}" | cmp - "a [map].fits"
echo "ok: a job array and its merge give the unsplit bytes"

rm "a [map].fits" "a [map].fits.work/3.done"
kept=$(stat -c '%i %y' "a [map].fits.work"/[124].done)
shards "${job[@]}" --shards 4 --slurm -o "a [map].fits"
while [[ -n $(squeue -h) ]]; do sleep 1; done
beam "${job[@]}" | cmp - "a [map].fits"
[[ $(stat -c '%i %y' "a [map].fits.work"/[124].done) == "$kept" ]]
echo "ok: a rerun does only what is missing"

scan gv --angle 1:1.5:3 --slurm --wait -o scan.tsv
scan gv --angle 1:1.5:3 | cmp - scan.tsv
echo "ok: a scan gives the table that GNU parallel gives"

status=0
shards aco --shards 2 --modes 1 --method fft --slurm --wait -o failed.tsv || status=$?
[[ $status == 3 && ! -e failed.tsv ]]
echo "ok: a failed task fails the job, and leaves no output"
