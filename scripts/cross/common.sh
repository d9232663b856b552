# What scripts/check-arm and scripts/check-windows share: a toolchain, a build, and the count of results.
# Each sets TARGET before it reads this file.
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
TOOLS=$CARGO_TARGET_DIR/cross-tools
BUILT=$CARGO_TARGET_DIR/$TARGET/cross
CARGO_FLAGS=(--locked --workspace --profile cross --target "$TARGET")
passed=0 failed=0
mkdir -p "$TOOLS"

install_packages() {
    [ "$(dpkg-query -W -f '${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" -lt $# ] || return 0
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

# Unpacks Debian's newest Rust into TOOLS, with its sources and its library for AArch64. Installing it would
# remove rustup. apt gets lists of its own, so that the system's never hear of a second architecture.
unpack_debians_rust() {
    local root=$TOOLS/rust library
    mkdir -p "$root"/apt/{lists/partial,downloads}
    local options=(-o "Dir::State::lists=$root/apt/lists" -o "Dir::Cache=$root/apt" -o "APT::Sandbox::User=$(id -un)"
        -o APT::Architectures::=amd64 -o APT::Architectures::=arm64)
    # Another source may lack that architecture, which does not matter.
    apt-get "${options[@]}" -qq update || true
    dependency() { apt-cache "${options[@]}" depends "$1" | grep -m 1 -oP "Depends: \K$2\S*"; }
    library=$(dependency libstd-rust-web-dev libstd-rust)
    install_packages "$(dependency "$library" libllvm)"
    (cd "$root/apt/downloads" &&
        apt-get "${options[@]}" -qq download rustc-web rust-web-src {"$library",libstd-rust-web-dev}:{amd64,arm64})
    find "$root/apt/downloads" -name '*.deb' -exec dpkg-deb --extract {} "$root" \;
    cat >"$root/rustc" <<WRAPPER
#!/bin/sh
LD_LIBRARY_PATH='$root/usr/lib/x86_64-linux-gnu' exec '$root/usr/bin/rustc' "\$@"
WRAPPER
    chmod +x "$root/rustc"
}

# Makes cargo able to build for TARGET.
find_rust() {
    has_library() { [ -d "$("${RUSTC:-rustc}" --print target-libdir --target "$TARGET")" ]; }
    has_library || { rustup target add "$TARGET" && has_library; } && return
    echo "rustup has no $TARGET, so Debian's compiler serves"
    [ -x "$TOOLS/rust/rustc" ] || unpack_debians_rust
    export RUSTC=$TOOLS/rust/rustc
    [[ $TARGET = *windows* ]] || return 0
    # Debian has no library for Windows. Cargo can build it, but for the two objects that start and end a program.
    export RUSTC_BOOTSTRAP=1
    CARGO_FLAGS+=(-Zbuild-std)
    local rustlib=$TOOLS/rust/usr/lib/rustlib
    mkdir -p "$rustlib/$TARGET/lib"
    for object in rsbegin rsend; do
        [ -e "$rustlib/$TARGET/lib/$object.o" ] || "$RUSTC" -O --target "$TARGET" --emit obj \
            -o "$rustlib/$TARGET/lib/$object.o" "$rustlib/src/rust/library/rtstartup/$object.rs"
    done
}

# Builds the library, the command and the tests that are named. TESTS then has the program of each.
build() {
    local artifacts name
    artifacts=$(cargo build "${CARGO_FLAGS[@]}" --lib --bins "${@/#/--test=}" --message-format json-render-diagnostics)
    declare -gA TESTS
    for name in "$@"; do
        TESTS[$name]=$(grep -oP "\"executable\":\"\K[^\"]*/deps/$name-[^\"]*" <<<"$artifacts")
    done
    echo "=== built (at $SECONDS s)"
}

# Takes a title and a command. The counts that it prints as Rust's tests do are added; else it counts as one.
check() {
    local title=$1 output status=0 good=1 bad=0
    shift
    output=$("$@" 2>&1) || status=$?
    if [[ $output =~ .*test\ result:\ [a-zA-Z]+\.\ ([0-9]+)\ passed\;\ ([0-9]+)\ failed ]]; then
        good=${BASH_REMATCH[1]} bad=${BASH_REMATCH[2]}
    elif [ $status != 0 ]; then
        good=0
    fi
    # A crash is a failure too, and so is a filter that matches nothing.
    if [ "$bad" = 0 ] && [[ $status != 0 || $good = 0 ]]; then
        bad=1
    fi
    [ "$bad" = 0 ] || echo "$output"
    echo "=== $title: $good of $((good + bad)) (at $SECONDS s)"
    passed=$((passed + good)) failed=$((failed + bad))
}

finish() {
    echo "$passed passed, $failed failed"
    [ $failed = 0 ]
}
