#!/usr/bin/env bash
# Split a video from a fixed camera into its background and what moves in front of it.
#
#     video.sh [VIDEO [FOLDER]]
#
# Leaves frame.png, background.png, foreground.png and figure.png in FOLDER (video). Needs falc,
# ffmpeg and gnuplot. The default VIDEO, people crossing a square, comes with Debian's opencv-doc.
set -euo pipefail

video=${1:-/usr/share/doc/opencv-doc/examples/data/vtest.avi}
folder=${2:-video}
width=${WIDTH:-192} height=${HEIGHT:-144} # of the pictures
rate=${RATE:-1.25} most=${FRAMES:-100}    # frames to take from each second, and in all

quiet_ffmpeg() {
    ffmpeg -loglevel error -y "$@"
}

# Grey frames, a byte a pixel. Transposed, so that each comes with its columns stacked.
read_frames() {
    quiet_ffmpeg -nostdin -i "file:$video" -vf "fps=$rate,scale=$width:$height,transpose=cclock_flip" \
        -frames:v "$most" -f rawvideo -pix_fmt gray -
}

# npy_header ROWS COLS: the 128 bytes that make raw columns of bytes a .npy file.
npy_header() {
    printf '\x93NUMPY\x01\x00\x76\x00%-117s\n' \
        "{'descr': '|u1', 'fortran_order': True, 'shape': ($1, $2)}"
}

# column DATA N
column() {
    falc cat "$1" | cut -f "$2"
}

# picture FILE EXPRESSION: stdin has a line for each pixel, and the awk expression gives its grey.
picture() {
    {
        echo "P2 $height $width 255"
        awk "{ grey = $2; print int(grey < 0 ? 0 : grey > 255 ? 255 : grey + 0.5) }"
    } | quiet_ffmpeg -f pgm_pipe -i - -vf transpose=cclock_flip "file:$1"
}

for tool in falc ffmpeg gnuplot; do
    command -v "$tool" >/dev/null || { echo "$0: $tool is not on the PATH" >&2 && exit 1; }
done
[ -r "$video" ] || { echo "$0: cannot read $video; name a video, or install opencv-doc" >&2 && exit 2; }
mkdir -p "$folder"

# D has a column for each frame. L is what the frames share, and S is the rest.
read_frames >"$folder/frames.raw"
frames=$(($(wc -c <"$folder/frames.raw") / (width * height)))
npy_header $((width * height)) "$frames" | cat - "$folder/frames.raw" >"$folder/frames.npy"
rm "$folder/frames.raw"
echo '{"type": "pcp", "D": "frames.npy"}' >"$folder/video.json"
falc solve "$folder/video.json" >/dev/null

shown=$(((frames + 1) / 2)) solution=$folder/video.out/solution.mat
column "$folder/frames.npy" "$shown" >"$folder/frame.txt"
# shellcheck disable=SC2016 # awk's fields
{
    picture "$folder/frame.png" '$1' <"$folder/frame.txt"
    column "$solution:L" "$shown" | picture "$folder/background.png" '$1'
    # The frame where S is clearly not 0, on white.
    column "$solution:S" "$shown" | paste "$folder/frame.txt" - |
        picture "$folder/foreground.png" '$2 * $2 > 20 * 20 ? $1 : 255'
}
rm "$folder/frame.txt"
falc plot "$folder/video.out" --frame-size "${height}x$width" --frame "$shown" -o "$folder/figure.png"
