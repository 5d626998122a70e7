#!/bin/sh
# build-deb.sh FOLDER VERSION MAINTAINER: packs what is installed in FOLDER/debian/falc, and leaves
# the package beside FOLDER. Its dependencies are read off the program itself, and off
# FOLDER/loaded.so, which links to what the program loads only when it needs it.
set -eu
umask 022
version=$2 maintainer=$3 tree=debian/falc
cd "$1"

cat >debian/control <<END
Source: falc
Section: math
Priority: optional
Maintainer: $maintainer

Package: falc
Architecture: any
Depends: \${shlibs:Depends}
Recommends: gnuplot-nox | gnuplot
Suggests: ffmpeg, graphviz, jq, octave, parallel
Description: solver for composite norm minimisation
 falc solves basis pursuit, robust PCA, matrix completion, system
 identification and general sums of norms under conic constraints, from a JSON
 problem file, and proves each answer with a duality gap.
END
cat >debian/changelog <<END
falc ($version) unstable; urgency=medium

  * Built from source.

 -- $maintainer <>  $(date -R)
END

strip "$tree/usr/bin/falc"
find "$tree/usr/share/man" -type f -exec gzip -9n {} +
mkdir "$tree/DEBIAN"
(cd "$tree" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
mv loaded.so "$tree"
dpkg-shlibdeps --warnings=1 "$tree/usr/bin/falc" "$tree/loaded.so"
rm "$tree/loaded.so"
dpkg-gencontrol -P"$tree"
dpkg-deb --root-owner-group --build "$tree" ..
