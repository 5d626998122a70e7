#!/usr/bin/env bats
# Pictures and video, in and out.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# grey PICTURE X Y
grey() {
    ffmpeg -nostdin -loglevel error -i "$1" -vf "crop=1:1:$2:$3" -f rawvideo -pix_fmt gray - | od -An -tu1 | xargs
}

# film FILE FRAMES [OPTION]...: 6 rows of 8 pixels, each 100 + 10 x + y + the frame's number from 0.
film() {
    ffmpeg -nostdin -loglevel error -f lavfi -i "nullsrc=size=8x6:rate=1:duration=$2,format=gray" \
        -vf "geq='100 + 10*X + Y + N'" "${@:3}" "file:$1"
}

# pixel DATA ROW: that row of the matrix.
pixel() {
    falc cat "{\"file\": \"$1\", \"rows\": [$2]}" | xargs
}

@test "a picture is its rows and columns of grey levels, and goes back as it came" {
    film a.png 1
    same "$(pixel a.png 2)" '101 111 121 131 141 151 161 171'
    for extension in png tif pgm; do
        falc cat a.png -o "b.$extension"
        same "$(falc cat - <"b.$extension")" "$(falc cat a.png)"
    done
    printf '0 65535 258\n1 2 40000\n' >deep.txt
    falc cat deep.txt -o deep.png
    same "$(falc cat deep.png)" "$(falc cat deep.txt)"
    echo '-30 300' >wide.txt
    exits 0 falc cat wide.txt -o wide.png
    contains "$stderr" 'clipped to 0 to 255'
    same "$(pixel wide.png 1)" '0 255'
}

@test "a video has a column a frame, and so have pictures in their natural order" {
    mkdir frames
    film 'a:b -i.mkv' 11 -c:v ffv1
    film frames/f%d.png 11
    same "$(pixel 'a:b -i.mkv' 8)" "$(seq 111 121 | xargs)"
    same "$(falc cat 'frames/*.png')" "$(falc cat 'a:b -i.mkv')"
    contains "$(falc cat 'frames/*.png' --labels | head -n 1)" $'f9.png\tf10.png'
    same "$(falc cat '{"file": "a:b -i.mkv", "rows": [1], "columns": ["2:3"]}' | xargs)" '101 102'
    echo '1 2' | falc cat - -o frames/f12.png
    refuses 'f12.png: it is 1 x 2' falc cat 'frames/*.png'
    refuses 'write * for the number' falc cat frames/f%d.png
    refuses 'no file matches' falc cat 'frames/*.jpg'
}

@test "an animated PNG is read whole, and a photograph without the picture appended to it" {
    film a.apng 3
    contains "$(falc info a.apng)" 6x8x3
    film a.jpg 1
    cat a.jpg a.jpg | tee two.mjpeg >phone.jpg
    same "$(falc cat phone.jpg)" "$(falc cat a.jpg)"
    contains "$(falc info - <two.mjpeg)" 6x8x2
}

@test "a video that was cut short is not read in silence" {
    for extension in y4m gif; do
        film "a.$extension" 4
        exits 0 falc cat "{\"file\": \"a.$extension\", \"color\": false}"
        same "$stderr" ''
        head -c -9 "a.$extension" >"cut.$extension"
        run falc cat "cut.$extension"
        [[ $output == *'cut short'* || $output == *truncated* ]]
    done
}

@test "colour is kept on request, and a result remembers it with the frame rate" {
    # Red, green and blue of 200, 150 + x and 100 + y, and a black pixel that moves along row 2.
    ffmpeg -nostdin -loglevel error -f lavfi -i 'nullsrc=size=8x6:rate=30000/1001,format=gbrp' -frames:v 8 \
        -vf "geq=r='200*not(eq(X,N)*eq(Y,1))':g='(150+X)*not(eq(X,N)*eq(Y,1))':b='(100+Y)*not(eq(X,N)*eq(Y,1))'" \
        -c:v ffv1 c.mkv
    exits 0 falc info c.mkv
    contains "$stderr" '"color": true'
    same "$(falc cat '{"file": "c.mkv", "color": true, "columns": [1], "rows": [9, 57, 105]}' | xargs)" '200 151 102'
    echo '{"type": "pcp", "D": {"file": "c.mkv", "color": true}}' >c.json
    falc solve c.json -q
    falc cat c.out:S -o S.mkv
    same "$(falc cat '{"file": "S.mkv", "color": true, "columns": [2], "rows": [8, 56, 104]}' | xargs)" '200 151 101'
    contains "$(ffprobe -v error -show_entries stream=r_frame_rate S.mkv)" 30000/1001
    falc cat c.out:S --threshold 180 -o mask.mkv
    same "$(pixel mask.mkv 8)" '0 255 0 0 0 0 0 0'
    same "$(falc cat c.out:S --threshold 180)" "$(falc cat mask.mkv)"
    falc cat '{"file": "c.out:L", "columns": [1]}' -o L.png
    same "$(falc cat '{"file": "L.png", "color": true, "columns": [2], "rows": [3, 9, 15]}' | xargs)" '200 151 102'
    falc cat '{"file": "L.png", "color": true}' -o again.tif
    same "$(falc cat '{"file": "again.tif", "color": true}')" "$(falc cat '{"file": "L.png", "color": true}')"
}

@test "an ffmpeg from before -fps_mode serves too" {
    film a.png 1
    mkdir old
    cat >old/ffmpeg <<END
#!/bin/sh
case " \$* " in *' -fps_mode '*) echo "Unrecognized option 'fps_mode'." >&2 && exit 1 ;; esac
exec $(command -v ffmpeg) \$(echo "\$*" | sed 's/-vsync passthrough//')
END
    chmod +x old/ffmpeg
    same "$(PATH=$PWD/old:$PATH falc cat a.png)" "$(falc cat a.png)"
}

@test "a series of frames is replaced only once all of it is written" {
    film v.mkv 4 -c:v ffv1
    # The third of these frames is too large for the limit on a file's size.
    "$PYTHON" -c 'import numpy as np; np.save("n.npy", np.random.default_rng(0).integers(0, 256, (99, 99, 3)) * [0, 0, 1])'
    falc cat v.mkv -o frames/%d.png
    falc cat v.mkv -o before/%d.png
    exits 1 bash -c "ulimit -f 4; '$FALC' cat n.npy -o frames/%d.png"
    diff -r before frames
    exits 0 falc cat n.npy -o frames/%d.png
    contains "$stderr" 'frames/4.png and those after it'
}

@test "a result remembers the frames' size, for pictures, video and the figure" {
    film v.mkv 4 -c:v ffv1
    echo '{"type": "pcp", "D": "v.mkv", "lambda": 10}' >v.json
    falc solve v.json -q --format npy
    falc cat v.out:L -o back/%04d.png
    same "$(ls back)" "$(printf '%04d.png\n' 1 2 3 4)"
    same "$(falc cat 'back/*.png')" "$(falc cat v.mkv)"
    for extension in mp4 gif; do
        falc cat v.out:L -o "L.$extension"
        contains "$(falc info "L.$extension")" 6x8x4
    done
    refuses 'there are several frames' falc cat v.out:L -o L.png
    falc plot v.out --frame 2 >figure.gp
    falc cat v.mkv -o v.csv
    refuses 'give --frame-size' falc cat v.csv -o v.mp4
    refuses 'a frame has 4 pixels' falc cat v.csv --frame-size 2x2 -o v.mp4
}

@test "a damaged picture, a playlist and a missing ffmpeg are named" {
    film a.png 1
    head -c 60 a.png >cut.png
    refuses 'truncated or corrupt' falc cat cut.png
    printf 'ffconcat version 1.0\nfile a.png\n' >list.mp4
    refuses 'lacks the header' falc cat list.mp4
    exits 1 env PATH=/nowhere "$FALC" cat a.png
    contains "$stderr" 'need the program ffmpeg'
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
