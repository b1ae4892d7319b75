#!/usr/bin/env bash
# Runs a command with a Slurm of one node that listens on loopback, and stops that Slurm afterwards. It needs root.
# Usage: with-slurm.sh COMMAND...
set -euo pipefail

# Slurm binds to the address of the host's name, so the daemons get a name of their own.
if [ "$(hostname)" != localhost ]; then
	exec unshare --uts bash -c 'hostname localhost && exec "$@"' - "$0" "$@"
fi

state=$(mktemp -d)
chmod 755 "$state"
export SLURM_CONF=$state/slurm.conf THETACUT_TEST_SLURM=1
daemons=()

stop() {
	local status=$?
	timeout 10 scancel --user root 2>/dev/null || true
	for _ in {1..20}; do
		[ -n "$(timeout 5 squeue --noheader 2>/dev/null)" ] || break
		sleep 0.5
	done
	[ $status = 0 ] || tail -n 20 "$state"/*.log >&2
	kill "${daemons[@]}" 2>/dev/null || true
	wait
	rm -rf "$state"
}
trap stop EXIT

start() { # NAME ARGUMENT...
	"$@" >"$state/$1.log" 2>&1 &
	daemons+=($!)
}

await() { # WHAT COMMAND...
	for _ in {1..60}; do
		if "${@:2}"; then return; fi
		sleep 0.5
	done
	echo "$1 did not start." >&2
	return 1
}

node_is_idle() { [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; }

cat >"$SLURM_CONF" <<CONF
ClusterName=thetacut
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${SLURM_TEST_PORT:-16817}
SlurmdPort=$((${SLURM_TEST_PORT:-16817} + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

mkdir "$state/controller" "$state/node"
mungekey --create --keyfile "$state/munge.key"
start munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" --pid-file "$state/munge.pid" --seed-file "$state/munge.seed"
await MUNGE test -S "$state/munge.socket"
start slurmctld -D
start slurmd -D
await Slurm node_is_idle
"$@"
