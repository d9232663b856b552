#!/bin/sh
# Builds kiln's OpenGL library and lays it in a directory under the names that programs load.
# KILN_LIBRARY names one that is already built.
set -eu

usage() {
    echo "usage: $0 [--dev] DIR" >&2
    echo "  --dev   build with cargo's dev profile: quicker to build, slower to run" >&2
    exit 2
}

profile=release
if [ "${1-}" = --dev ]; then
    profile=dev
    shift
fi
[ $# -eq 1 ] || usage
case $1 in -*) usage ;; esac

manifest=$(dirname "$0")/Cargo.toml
library=${KILN_LIBRARY-}
if [ -z "$library" ]; then
    # With one package alone, dependencies would get other features than for the command, and be built twice.
    artifacts=$(cargo build --manifest-path "$manifest" --workspace --lib --profile $profile \
        --message-format json-render-diagnostics)
    library=$(printf '%s\n' "$artifacts" | sed -n 's|.*"\([^"]*/libkiln_gl\.so\)".*|\1|p')
fi
version=$(cargo pkgid --manifest-path "$manifest" --package kiln-gl | sed 's/.*[#@]//')

mkdir -p "$1/pkgconfig" "$1/glvnd"
directory=$(cd "$1" && pwd)
# Renaming leaves the old file whole for programs that are running from it.
cp "$library" "$directory/libkiln_gl.so.new"
mv "$directory/libkiln_gl.so.new" "$directory/libkiln_gl.so"
for name in libOSMesa.so.8 libEGL.so.1 libGL.so.1 libGLX.so.0 libOpenGL.so.0 libGLESv1_CM.so.1 libGLESv2.so.2; do
    ln -sf libkiln_gl.so "$directory/$name"
    ln -sf libkiln_gl.so "$directory/${name%.*}"
done

# Apart from the others, which would take libglvnd's place.
ln -sf ../libkiln_gl.so "$directory/glvnd/libEGL_kiln.so.0"
ln -sf ../libkiln_gl.so "$directory/glvnd/libGLX_kiln.so.0"
cp "$(dirname "$0")/kiln.json" "$directory/glvnd/"

cat >"$directory/pkgconfig/kiln.pc" <<PC
libdir=$(printf '%s' "$directory" | sed 's/ /\\ /g')

Name: kiln
Description: Software OpenGL with GLX, EGL and OSMesa
Version: $version
Libs: -L\${libdir} -Wl,-rpath,\${libdir} -lkiln_gl
PC

echo "Installed kiln $version. Run programs with LD_LIBRARY_PATH=$directory"
