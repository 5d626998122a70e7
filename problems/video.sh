#!/usr/bin/env bash
# Split a video from a fixed camera into its background and what moves in front of it.
#
#     video.sh [VIDEO [FOLDER]]
#
# Leaves frame.png, background.png, foreground.png, mask.png, figure.png and background.mp4 in FOLDER
# (video). Needs falc, ffmpeg and gnuplot. The default VIDEO, people crossing a square, comes with
# Debian's opencv-doc.
set -euo pipefail

video=${1:-/usr/share/doc/opencv-doc/examples/data/vtest.avi}
folder=${2:-video}
width=${WIDTH:-192} height=${HEIGHT:-144} # of the pictures
rate=${RATE:-1.25} most=${FRAMES:-100}    # frames to take from each second, and in all

for tool in falc ffmpeg gnuplot; do
    command -v "$tool" >/dev/null || { echo "$0: $tool is not on the PATH" >&2 && exit 1; }
done
[ -r "$video" ] || { echo "$0: cannot read $video; name a video, or install opencv-doc" >&2 && exit 2; }
mkdir -p "$folder"

# falc reads a video as it is, but a long one in full size is more than this needs.
ffmpeg -nostdin -loglevel error -y -i "file:$video" -vf "fps=$rate,scale=$width:$height,format=gray" \
    -frames:v "$most" -c:v ffv1 "file:$folder/frames.mkv"
cd -- "$folder"

# D has a column for each frame. L is what the frames share, and S is the rest.
echo '{"type": "pcp", "D": "frames.mkv"}' >video.json
falc solve video.json >/dev/null
falc cat video.out:L -o background.mp4

frames=$(falc cat '{"file": "frames.mkv", "rows": [1]}' | wc -w)
shown=$(((frames + 1) / 2))

# middle DATA [OPTION]...
middle() {
    falc cat "{\"file\": \"$1\", \"columns\": [$shown]}" "${@:2}"
}

middle frames.mkv -o frame.png
middle video.out:L -o background.png
middle video.out:S --threshold 20 -o mask.png
# The frame where S is clearly not 0, on white.
paste <(middle frames.mkv) <(middle video.out:S) | awk '{ print ($2 * $2 > 20 * 20 ? $1 : 255) }' |
    falc cat - --frame-size "${height}x$width" -o foreground.png
falc plot video.out --frame "$shown" -o figure.png
