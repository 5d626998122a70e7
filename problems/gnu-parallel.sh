#!/bin/sh
# Solves a folder of problems, or one problem with a grid, with GNU parallel, one shard a job:
#
#     gnu-parallel.sh SHARDS PROBLEMS RESULTS [SOLVE OPTION]... >summaries.jsonl
#
# On one machine `falc solve -j` does the same. For several that share both paths and have falc
# on the PATH, name them in parallel's own variable:
#
#     PARALLEL='--sshloginfile hosts --workdir .' gnu-parallel.sh 64 problems results
#
# Run it again after a failure: finished problems or cells are skipped, and interrupted ones go on
# from their best point. The exit status is parallel's: the number of shards that did not exit with 0.
set -eu

if [ $# -lt 3 ] || ! [ "$1" -ge 1 ] 2>/dev/null; then
    echo "usage: gnu-parallel.sh SHARDS PROBLEMS RESULTS [SOLVE OPTION]..." >&2
    exit 2
fi
shards=$1 problems=$2 results=$3
shift 3

# The folders go in as arguments, so that parallel reads no pattern such as {} in their names.
# shellcheck disable=SC2046 # a word a shard
exec parallel --quote --line-buffer \
    falc solve --output '{2}' --resume --shard "{3}/$shards" --jobs 1 "$@" -- '{1}' \
    ::: "$problems" ::: "$results" ::: $(seq "$shards")
