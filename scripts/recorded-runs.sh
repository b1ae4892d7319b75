#!/usr/bin/env bash
# Runs every command, kind of bound and estimator in the working folder, for compare.sh. No run depends on the clock.
set -euo pipefail

# run NAME ARGUMENT... keeps the result as NAME, beside what was printed and the exit code.
run() {
	local name=$1 code=0
	shift
	thetacut "$@" -o "$name" >"$name.out" 2>"$name.log" || code=$?
	echo "exit $code" >>"$name.out"
	if [ -d "$name/certificate" ]; then
		thetacut verify "$name" >>"$name.out" 2>&1
	fi
}

networks() {
	local small=small/expression.parquet medium=medium/expression.parquet
	run branch fit $small --edges 12 --gamma 1
	run branch-limited fit $medium --edges 40 --gamma 2 --node-limit 60
	run branch-free-diagonal fit $medium --edges 8 --big-m 0.5 --free-diagonal --format tsv
	run branch-unregularized fit tiny/expression.parquet --edges 16 --regularizer none --node-limit 21
	run automatic-m fit tiny/expression.parquet --edges 4 --big-m auto
	run cuts fit $small --edges 5 --big-m 0.5 --free-diagonal --method cutting-plane
	run cuts-grid fit tiny/expression.parquet --edges 2,3,4 --gamma 0.5 --method cutting-plane
	run cuts-unregularized fit tiny/expression.parquet --edges 3 --regularizer none --method cutting-plane
	run forest fit $medium --edges 2 --regularizer none
	run forest-shifted fit $small --edges 2 --big-m 0.5
	run blocks fit $medium --edges 7 --regularizer none
	run blocks-shifted fit $small --edges 6 --big-m 0.5
	run repaired fit $small --edges 30 --regularizer none --node-limit 1
	run repair-tree fit $small --edges 26 --regularizer none --node-limit 41
	run cycles fit few/expression.parquet --genes 50 --edges 18 --gamma 100 --node-limit 1
	run singular fit few/expression.parquet --genes 50 --edges 15 --regularizer none
	run uncertified fit few/expression.parquet --genes 50 --edges 150 --regularizer none
	run full-model fit deep/expression.parquet --genes 42 --edges 850 --regularizer none
	run many-samples fit deep/expression.parquet --genes 120 --edges 100 --regularizer none
	run mended-cycles fit wide/expression.parquet --genes 400 --edges 600 --gamma 200
	run mended fit wide/expression.parquet --genes 900 --edges 700 --gamma 200
	run candidates fit wide/expression.parquet --genes 400 --decorrelate on
	run stored-samples fit wide/expression.parquet --edges 60 --gamma 0.5 --node-limit 1 --no-report
	run given-graph fit $medium --graph medium/truth.parquet --gamma 4 --truth medium/truth.parquet --test medium/test.parquet
	for method in rows newton cd-primal cd-dual bcd-primal bcd-dual lbfgs; do
		run "fit-$method" fit $small --graph small/truth.parquet --gamma 2 --fit-method $method --no-report
		run "fit-$method-big-m" fit $small --graph small/truth.parquet --big-m 1.2 --fit-method $method --no-report
	done
	printf 'gene,a,b,c\na,1,0.6,0.1\nb,0.6,2,0.3\nc,0.1,0.3,1\n' >covariance.csv
	run from-covariance fit covariance.csv --covariance --n 50 --edges 1
}

constraints() {
	local name rules
	while read -r name rules; do
		echo "$rules" >"$name.json"
		run "$name" fit small/expression.parquet --genes 12 --constraints "$name.json" --edges 11 --gamma 1 --node-limit 30
	done <<-'END'
		pairs {"require": [["G01", "G02"]], "forbid": [["G03", "G04"]]}
		degrees {"max_degree": 2, "min_degree": 1}
		moments {"mean_degree": [1.5, 0.2], "max_mean_square_degree": 3}
		hubs {"hubs": {"count": 1, "low": 2, "high": 5}}
		tree {"tree": true}
		conflict {"tree": true, "max_degree": 1}
	END
}

tuning() {
	local bare=(fit medium/expression.parquet --no-certificate)
	run tuned fit small/expression.parquet
	run tuned-large fit wide/expression.parquet --genes 520 --no-certificate
	run tuned-big-m "${bare[@]}" --regularizer big-m --ebic-weight 0.25
	run tuned-cv "${bare[@]}" --select cv --folds 3
	run tuned-holdout "${bare[@]}" --select holdout --gamma 1,4,16 --edges 20,40,60
	run tuned-table "${bare[@]}" --tuning-table medium/validation.parquet
	run start-given fit small/expression.parquet --gamma 1 --start ./small/truth.parquet --edges 20 --node-limit 5
	mkdir start && (cd start && run ../start-glasso fit ../small/expression.parquet --gamma 1 --start glasso --node-limit 5)
	for estimator in diagonal glasso mb mb-and adaptive scad clime; do
		run "baseline-$estimator" fit small/expression.parquet --estimator $estimator
	done
	run baseline-edges fit medium/expression.parquet --estimator glasso --edges 30 --stability 3
	run stability "${bare[@]}" --edges 30 --gamma 2 --stability 6
	run stability-1 "${bare[@]}" --edges 30 --gamma 2 --stability 6 --shard 1/2
	run stability-2 "${bare[@]}" --edges 30 --gamma 2 --stability 6 --shard 2/2
	run stability-merged merge stability-1 stability-2
}

classifiers() {
	awk -F, -v OFS=, '{ print $0, NR == 1 ? "batch,patient,age,set" : NR % 3 ",P" int(NR / 2) "," 30 + NR * 7 % 41 "," (NR % 4 ? "train" : "test") }' \
		cohort/samples.csv >sheet.csv
	local cohort=(cohort/expression.parquet --samples sheet.csv --label class --genes 25)
	run evaluate evaluate "${cohort[@]}" --splits 8 --estimator l0,glasso
	run evaluate-prepared evaluate "${cohort[@]}" --splits 4 --adjust batch,age --group patient --transform rank --ttest student --format tsv
	run evaluate-fixed evaluate "${cohort[@]}" --split-column set --regularizer big-m
	run evaluate-classes evaluate classes/expression.parquet --samples classes/samples.csv --genes 20 --splits 4 --select ebic
	run evaluate-1 evaluate "${cohort[@]}" --splits 4 --shard 1/2
	run evaluate-2 evaluate "${cohort[@]}" --splits 4 --shard 2/2
	run evaluate-merged merge evaluate-1 evaluate-2
	run model train "${cohort[@]}" --node-limit 20
	run model-adjusted train "${cohort[@]}" --adjust batch --where set=train --gamma 1 --edges 5
	run predict predict model cohort/test.parquet --samples cohort/samples.csv
	run predict-recentred predict model cohort/validation.parquet --recenter --format tsv
	run predict-adjusted predict model-adjusted cohort/expression.parquet --samples sheet.csv --where set=test
	mkdir -p parts/day=1 parts/day=2
	thetacut convert cohort/validation.parquet parts/day=1/a.csv.gz --quiet
	thetacut convert cohort/test.parquet parts/day=2/b.arrow --quiet
	run predict-parts predict model parts --incremental
}

run tiny simulate --genes 9 --n 60 --edges 9
run small simulate --genes 20 --n 200 --edges 20
run medium simulate --genes 60 --n 90 --edges 60 --design hub
run few simulate --genes 60 --n 40 --edges 60 --design scale-free
run deep simulate --genes 260 --n 900 --edges 300 --design banded --validation-size 0 --test-size 0
run wide simulate --genes 2100 --n 60 --edges 3000 --design block --validation-size 0 --test-size 0
run cohort simulate --genes 150 --class-sizes 24,36 --informative 20 --effect 0.8
run classes simulate --genes 80 --class-sizes 15,15,20 --informative 20 --effect 1
networks
constraints
tuning
classifiers
