#!/usr/bin/env bats

load helpers

# grey PICTURE X Y
grey() {
    ffmpeg -nostdin -loglevel error -i "$1" -vf "crop=1:1:$2:$3" -f rawvideo -pix_fmt gray - | od -An -tu1 | xargs
}

@test "the video example parts a walker from the scene" {
    # A ramp of 100 + 2 x + y, and a dark block that is at x = 21 to 23 in the middle frame.
    ffmpeg -nostdin -loglevel error -f lavfi -i 'nullsrc=size=48x32:rate=1:duration=15,format=gray' \
        -vf "geq='if(between(X, 3*N, 3*N+2) * between(Y, 8, 13), 20, 100 + 2*X + Y)'" -c:v ffv1 'a walk.mkv'
    WIDTH=48 HEIGHT=32 RATE=1 exits 0 "$ROOT/problems/video.sh" 'a walk.mkv' 'the result'
    cd 'the result'
    [ "$(grey frame.png 22 10)" -eq 20 ]
    [ "$(grey background.png 22 10)" -eq 154 ]
    [ "$(grey foreground.png 22 10)" -eq 20 ]
    [ "$(grey foreground.png 10 22)" -eq 255 ]
    [ -s figure.png ]
}

@test "the video example names a video that it cannot read" {
    refuses "cannot read absent.avi" "$ROOT/problems/video.sh" absent.avi
}
