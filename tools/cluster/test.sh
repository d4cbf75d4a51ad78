#!/usr/bin/env bash
# Tests scripts/owlreg-slurm on a real Slurm of one node. It runs in namespaces of its own,
# so it has only a loopback network, meets no other Slurm, and leaves no process behind.
# usage: test.sh OWLREG
set -euo pipefail

if [ -z "${IN_NAMESPACE-}" ]; then
  for program in slurmctld slurmd sbatch munged ip unshare; do
    command -v $program >/dev/null || { echo "$program is missing: install slurmctld, slurmd, slurm-client, munge and iproute2"; exit 1; }
  done
  [ "$(id -u)" = 0 ] || { echo "slurmd needs root: use sudo"; exit 1; }
  IN_NAMESPACE=1 exec timeout 600 unshare --net --uts --pid --mount-proc --kill-child "$0" "$(realpath "$1")"
fi

export OWLREG=$1
project=$(realpath "$(dirname "$0")/../..")
slurm=$project/scripts/owlreg-slurm
top=$(mktemp -d)
trap '[ $? = 0 ] || tail -n 20 "$top"/*.log "$top"/work/*/*.log; rm -rf "$top"' EXIT
fail() { echo "FAIL: $*"; exit 1; }
await() {
  for _ in $(seq 600); do "$@" && return; sleep 0.1; done
  fail "waited a minute for: $*"
}

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without an address but 127.0.0.1, getaddrinfo finds no IPv4
chmod 755 "$top"
mkdir "$top/work"
head -c 128 /dev/urandom >"$top/munge.key"
chmod 600 "$top/munge.key"
munged --force --key-file "$top/munge.key" --socket "$top/munge" --pid-file "$top/munge.pid" --log-file "$top/munge.log" --seed-file "$top/munge.seed"
export SLURM_CONF=$top/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
AuthType=auth/munge
AuthInfo=socket=$top/munge
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=5
MailProg=/bin/true
StateSaveLocation=$top/state
SlurmdSpoolDir=$top/spool
SlurmctldPidFile=$top/slurmctld.pid
SlurmdPidFile=$top/slurmd.pid
SlurmctldLogFile=$top/slurmctld.log
SlurmdLogFile=$top/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
slurmctld
slurmd
idle() { [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; }
await idle

cd "$top/work"
"$OWLREG" simulate gaussian --rows 150 --features 2000 >"my data.csv"
run=(cv "my data.csv" -y y --q "0.05,0.2" --repeats 2 --folds 5)
"$OWLREG" "${run[@]}" -o whole.json >whole.csv

echo "== four shards equal one run"
"$slurm" --wait 4 "run 1%" "${run[@]}" -- -o first.json
cmp "run 1%/result.txt" whole.csv
cmp first.json whole.json

echo "== a task that is cancelled while it runs is named"
# Shard 3 is kept running until it is cancelled.
cat >slow <<SLOW
#!/bin/sh
[ "\${SLURM_ARRAY_TASK_ID-}" != 3 ] || { touch started; sleep 300; }
exec "$OWLREG" "\$@"
SLOW
chmod +x slow
OWLREG=$PWD/slow "$slurm" 4 second "${run[@]}" -- -o second.json
await test -e started
scancel "$(squeue --noheader --name owlreg --format %F | head -n 1)_3"
drained() { [ -z "$(squeue --noheader)" ]; }
await drained
grep 'these are missing: 3;' second/merge.log
[[ ! -e second.json && ! -e second/result.txt ]] || fail "a result was written"

echo "== only that task runs again, to the same result"
before=$(stat -c %y second/shard-[124].json)
"$slurm" --wait 4 second "${run[@]}" -- -o second.json 2>&1 | grep 'runs shards 3 of 4'
[ "$before" = "$(stat -c %y second/shard-[124].json)" ] || fail "a finished shard ran again"
cmp second/result.txt whole.csv
cmp second.json whole.json
if "$slurm" 4 second "${run[@]}" --seed 2; then fail "another command took the folder"; fi

echo "== more shards than MaxArraySize, after a command that was refused"
if SBATCH_PARTITION=absent "$slurm" 3 large "${run[@]}"; then fail "sbatch took an unknown partition"; fi
"$slurm" --wait 6 large "${run[@]}"
cmp large/result.txt whole.csv
[ -e large/shard-4+2.log ] || fail "shard 6 has no log"

echo "== a rerun submits no queued task again"
scontrol update PartitionName=all State=DOWN # Jobs are taken, but none starts.
"$slurm" 6 queued "${run[@]}"
"$slurm" 6 queued "${run[@]}" 2>&1 | grep '6 of 6 shards are already in the queue'
scancel "$(tail -n 1 queued/jobs.txt | cut -d ' ' -f 1)_1"
"$slurm" 6 queued "${run[@]}" 2>&1 | grep 'runs shards 5 of 6'
[ "$(squeue --noheader --array --name owlreg | wc -l)" = 6 ] || fail "the queue does not have each task once"
if "$slurm" 6 queued "${run[@]}" --seed 2; then fail "another command took the folder of queued tasks"; fi

echo "== a merge that is cancelled before it starts is no success"
merges() { squeue --noheader --sort i --format '%A %j' | awk '/owlreg-merge/ { print $1 }'; }
four_merges() { [ "$(merges | wc -l)" = 4 ]; }
"$slurm" --wait 6 queued "${run[@]}" &
await four_merges
scancel "$(merges | tail -n 1)"
if wait $!; then fail "the status was 0"; fi
scontrol update PartitionName=all State=UP
await drained
cmp queued/result.txt whole.csv

echo "== a shard that exits with status 3 is kept"
cat >short <<SHORT
#!/bin/sh
"$OWLREG" "\$@" && exit 3
SHORT
chmod +x short
status=0
OWLREG=$PWD/short "$slurm" --wait 2 missed "${run[@]}" || status=$?
[ $status = 3 ] || fail "the status was $status"
cmp missed/result.txt whole.csv

echo "== bench"
"$OWLREG" bench fdr --tiny --quiet --out whole >whole.csv
"$slurm" --wait 2 third bench fdr --tiny -- --out merged
cmp third/result.txt whole.csv
diff -r whole merged

echo "the cluster test passed"
