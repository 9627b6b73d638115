#!/usr/bin/env bash
# Tests `catcomb slurm` on a private Slurm of one node, which it starts on the loopback interface
# and stops again. It needs slurm-wlm, munge and root. Usage: tests/slurm.sh PATH-TO-CATCOMB
set -euo pipefail

# Nothing may depend on the caller's terminal, locale, ignored signals or Slurm settings.
if [ -z "${CATCOMB_TEST_IS_CLEAN-}" ]; then
  exec env --ignore-environment --default-signal CATCOMB_TEST_IS_CLEAN=1 PATH="$PATH" \
    bash "$0" "$@" </dev/null
fi

catcomb=$(realpath "$1")
root=$(mktemp -d /tmp/catcomb-slurm.XXXXXX)
chmod 755 "$root"
cd "$root"
export SLURM_CONF=$root/slurm.conf PATH=$PATH:/usr/sbin
daemons=()

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

# Repeats a command until it succeeds. Only a test that fails waits the whole time.
patience=600
await() {
  local end=$((SECONDS + patience))
  until "$@"; do
    ((SECONDS < end)) || return 1
    sleep 0.1
  done
}

idle() { local jobs && jobs=$(timeout 60 squeue --noheader) && [ -z "$jobs" ]; }

stop() {
  local status=$? at
  set +e
  patience=30
  ((status == 0)) || tail -n 15 ./*.log ./*/merge.log ./*/shard-0.log >&2
  if ((${#daemons[@]} == 3)); then
    timeout 60 scancel --partition=test
    await idle
  fi
  for ((at = ${#daemons[@]} - 1; at >= 0; at--)); do
    kill "${daemons[at]}"
    wait "${daemons[at]}"
  done
  rm -rf "$root"
  exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM

# Below the range that the kernel hands out, and apart from Slurm's usual ports.
port=$((20000 + $$ % 5000 * 2))
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$root/munge.socket,cred_expire=5
StateSaveLocation=$root/state
SlurmdSpoolDir=$root/spool
SlurmctldPidFile=$root/slurmctld.pid
SlurmdPidFile=$root/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MaxArraySize=10
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4
PartitionName=test Nodes=node Default=YES
END
mkdir state spool
mungekey --create --keyfile="$root/munge.key"
munged --foreground --key-file="$root/munge.key" --socket="$root/munge.socket" \
  --pid-file="$root/munged.pid" --seed-file="$root/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await test -S munge.socket || fail "munged did not start"
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N node >slurmd.log 2>&1 &
daemons+=($!)
ready() { [ "$(timeout 60 sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
await ready || fail "Slurm did not start"

# agrees DIR ARGUMENT...: the search in DIR is over, with the answer of one process.
agrees() {
  grep -q '"finished":true' "$1/result.json" || fail "$1 is not finished"
  [ "$(<"$1/result.txt")" = "$("$catcomb" "${@:2}" 2>&1)" ] ||
    fail "$1 has another answer: $(cat "$1/result.txt")"
}

echo "text stays text, in a search of several rounds"
# shellcheck disable=SC2016
folder='a b %j %% \ $(touch oops) '\'' "'
goal=$'[B] [A] -- [A] [B] # it\'s \\ <in >oops $(touch oops)\r\n#SBATCH --hold\n#PBS -h'
quoting=(find "$goal" --base "s' k i cons dip" --all)
"$catcomb" slurm --shards 3 --dir "$folder" --first-size 2 -- "${quoting[@]}"
solving=(solve --dialect mlatu --golf '?x < == ~ > , <' --all)
"$catcomb" slurm --shards 2 --dir solve --print -- "${solving[@]}" >printed.sh
bash printed.sh
"$catcomb" slurm --shards 2 --dir bases --sbatch=--time=5 -- bases --class linear
await idle || fail "the jobs did not end"
agrees "$folder" "${quoting[@]}"
agrees solve "${solving[@]}"
agrees bases bases --class linear
grep -q '^size 3: submitted' "$folder/merge.log" || fail "there was no second round"
[ -z "$(find . -name oops)" ] || fail "text was run"

echo "a refused array leaves the folder free, and a throttle holds"
throttled=(find flip)
said=$("$catcomb" slurm --shards 11 --dir throttled -- "${throttled[@]}" 2>&1) &&
  fail "an array past MaxArraySize was accepted"
[[ $said == *MaxArraySize* ]] || fail "the refusal was not explained: $said"
SBATCH_ARRAY_INX=0-2 "$catcomb" slurm --shards 3 --max-running 2 --dir throttled --first-size 7 \
  --sbatch=--hold -- "${throttled[@]}"
IFS=, read -r merge array <throttled/jobs
[[ $(scontrol show job "$array") == *ArrayTaskThrottle=2* ]] || fail "the array has no throttle"
[[ $(scontrol show job "$merge") != *ArrayJobId* ]] || fail "the merge job is an array"
xargs scancel <throttled/jobs
await idle || fail "scancel did not stop the search"
"$catcomb" slurm --shards 3 --max-running 2 --dir throttled --first-size 7 -- "${throttled[@]}"
await idle || fail "the jobs did not end"
agrees throttled "${throttled[@]}"

echo "a refused merge job takes its array along"
"$catcomb" slurm --shards 2 --dir lone --print -- find flip |
  sed 's/submit merge.log/& --partition=missing/' >lone.sh
bash lone.sh 2>lone.log && fail "a missing partition was accepted"
idle || fail "the array was left in the queue"
compgen -G 'lone/*.json' && fail "the folder was left claimed"

echo "a merge job that is made an array submits nothing"
"$catcomb" slurm --shards 2 --dir edited --first-size 2 --print -- find flip |
  sed '1a #SBATCH --array=0-1' >edited.sh
bash edited.sh
await idle || fail "the jobs did not end"
grep -q 'submitted as an array' edited/merge.log || fail "the merge job went on"

echo "one task is requeued and another killed"
# Each shard must run on for some seconds after its first save, or it ends before it can be stopped.
long=(find cat --base 'cake k' --all)
"$catcomb" slurm --shards 2 --dir long --first-size 17 -- "${long[@]}"
array=$(cut -d, -f2 long/jobs)
saved() { grep -qsE '"tally":\{"nodes":[0-9]{4}' "long/shard-$1.json"; }
await saved 0 || fail "shard 0 saved nothing"
scontrol requeue "${array}_0"
await saved 1 || fail "shard 1 saved nothing"
scancel --signal=KILL "${array}_1"
await idle || fail "the jobs did not end"
agrees long "${long[@]}"
grep -q interrupted long/shard-0.log || fail "shard 0 did not save as it was requeued"
scontrol show job "${array}_0" | grep 'Restarts=1' >/dev/null || fail "shard 0 was not requeued"
grep -q 'submitted shards 1 as' long/merge.log || fail "shard 1 was not submitted again"
echo ok
