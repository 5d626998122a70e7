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

@test "an animated PNG is read whole, and a TIFF stack is not cut short in silence" {
    film a.apng 3
    contains "$(falc info a.apng)" 6x8x3
    film a.tif 1
    exits 0 falc cat a.tif
    same "$stderr" ''
    # ffmpeg ends the file with the offset of a next page.
    { head -c -4 a.tif && printf '\10\0\0\0'; } >stack.tif
    exits 0 falc cat stack.tif
    contains "$stderr" 'only the first of its pages'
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
    refuses 'there are 4 frames' falc cat v.out:L -o L.png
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
