#!/usr/bin/env bash
# Runs a command beside SeaweedFS's S3 server, which listens on loopback and has the bucket "test", and then stops the server.
# Usage: WEED=PROGRAM with-s3.sh COMMAND...
set -euo pipefail

readonly port=${S3_TEST_PORT:-18333}
state=$(mktemp -d)
export AWS_ACCESS_KEY_ID=thetacut-test AWS_SECRET_ACCESS_KEY=only-for-these-tests AWS_REGION=us-east-1
export AWS_ENDPOINT_URL=http://127.0.0.1:$port AWS_EC2_METADATA_DISABLED=true THETACUT_TEST_S3=1
export AWS_SHARED_CREDENTIALS_FILE=$state/none AWS_CONFIG_FILE=$state/none
unset AWS_ENDPOINT_URL_S3 AWS_SESSION_TOKEN AWS_PROFILE AWS_WEB_IDENTITY_TOKEN_FILE
unset AWS_CONTAINER_CREDENTIALS_RELATIVE_URI AWS_CONTAINER_CREDENTIALS_FULL_URI

# The server takes its one user from the AWS variables.
"$WEED" server -dir="$state" -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.volumeSizeLimitMB=100 -volume.max=50 \
	-master.port=$((port + 1)) -volume.port=$((port + 2)) -filer.port=$((port + 3)) -filer.localSocket="$state/filer.sock" \
	-s3 -s3.port="$port" -s3.ip.bind=127.0.0.1 -s3.port.iceberg=0 -s3.localSocket="$state/s3.sock" >"$state/log" 2>&1 &
server=$!

stop() {
	local status=$?
	[ $status = 0 ] || tail -n 5 "$state/log" >&2
	kill -KILL $server 2>/dev/null || true
	wait $server 2>/dev/null || true
	rm -rf "$state"
}
trap stop EXIT

put() { # PATH
	curl --silent --fail --noproxy '*' --max-time 20 --output /dev/null --request PUT --data '' --aws-sigv4 "aws:amz:$AWS_REGION:s3" \
		--header 'x-amz-content-sha256: UNSIGNED-PAYLOAD' --user "$AWS_ACCESS_KEY_ID:$AWS_SECRET_ACCESS_KEY" "$AWS_ENDPOINT_URL/$1"
}

for _ in {1..120}; do
	if put test; then
		"$@"
		exit
	fi
	kill -0 $server
	sleep 0.5
done
echo "The S3 server did not start. Set S3_TEST_PORT if the ports from $port on are taken." >&2
exit 1
