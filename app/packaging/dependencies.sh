# shellcheck shell=bash
# Installs what ./dev's commands need, from Debian's packages or from conda-forge. ./dev sources this file.

libraries=(libepoxy-dev libglm-dev libtinyobjloader-dev libstb-dev libcli11-dev libhwy-dev libtbb-dev libembree-dev
  libisal-dev libopenexr-dev libfmt-dev libtomlplusplus-dev nlohmann-json3-dev libxxhash-dev
  libdraco-dev libmeshoptimizer-dev libexpat1-dev libzip-dev libtiff-dev libwebp-dev libgif-dev libeigen3-dev)

# Only the programs that read FBX, COLLADA and STEP link these.
helper_libraries=(libassimp-dev libpugixml-dev zlib1g-dev libocct-{data-exchange,foundation,modeling-algorithms,modeling-data,ocaf}-dev)

# The folder of the conda environment, once use_conda has been called.
conda_prefix=

is_debian_like() {
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null
}

# Installs those of the Debian packages that are missing. A conda environment is complete from the start.
need() {
  local missing=() package sudo=()
  [[ -z $conda_prefix ]] || return 0
  if ! is_debian_like; then
    echo "dev: this is not Debian. Make sure that you have the equivalents of: $*" >&2
    echo "dev: with micromamba or conda, the commands render, build, setup and test install what they need." >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    sudo=(sudo)
    command -v sudo >/dev/null || {
      echo "dev: there is no sudo. Use ./dev --conda, or run this as root: apt-get install ${missing[*]}" >&2
      return 1
    }
  fi
  echo "dev: installing ${missing[*]}" >&2
  "${sudo[@]}" apt-get update -qq >&2 </dev/null
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# Many people have a Node.js that is no Debian package.
need_npm() {
  command -v npm >/dev/null || need nodejs npm ca-certificates
}

need_for_program() {
  need g++ cmake ninja-build pkg-config "${libraries[@]}" "${helper_libraries[@]}" "$@"
}

# Installs what the tests with these ctest labels need. tests/CMakeLists.txt gives the labels.
need_for_labels() {
  local label packages=()
  for label in "$@"; do
    case $label in
      needs-blender) packages+=(blender python3-numpy) ;;
      needs-dask) packages+=(python3-distributed) ;;
      needs-desktop) packages+=(tumbler dbus-daemon libglib2.0-bin shared-mime-info bubblewrap) ;;
      needs-interop) packages+=(python3-open3d) ;;
      needs-locales) packages+=(locales) ;;
      needs-mypy) packages+=(mypy) ;;
      needs-npm) need_npm ;;
      needs-numpy) packages+=(python3-{numpy,pil,pytest}) ;;
      needs-oidn) ;; # ./dev gets it from conda-forge, if it can.
      needs-packaging) packages+=(patchelf python3-venv) ;;
      needs-xvfb) packages+=(xvfb libglx-mesa0 libgl1) ;;
      *)
        echo "dev: need_for_labels in ${BASH_SOURCE[0]} does not know the label $label" >&2
        return 1
        ;;
    esac
  done
  ((${#packages[@]} == 0)) || need "${packages[@]}"
}

# Prints the path of micromamba, mamba or conda, and fails if there is none. Their shell hooks set the variables.
find_conda() {
  local program
  for program in micromamba "${MAMBA_EXE-}" mamba conda "${CONDA_EXE-}"; do
    command -v "$program" && return
  done
  return 1
}

# Makes a conda environment in the folder $2 from the file $1, unless it was already made from the same text.
make_conda_environment() {
  local file=$1 prefix=$2 conda
  ! is_conda_environment_current "$file" "$prefix" || return 0
  conda=$(find_conda) || {
    echo "dev: the packages of $file need micromamba, mamba or conda, and none is on the path" >&2
    return 1
  }
  echo "dev: installing the packages of $file into $prefix" >&2
  rm -rf "$prefix"
  # With --quiet, micromamba would hide its errors too.
  CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$conda" env create --prefix "$prefix" --file "$file" >&2 </dev/null || return 1
  cp "$file" "$prefix/environment.yml"
}

is_conda_environment_current() {
  [[ -f $2/environment.yml && $(<"$1") == "$(<"$2/environment.yml")" ]]
}

# Puts trimesh into the folder $1, since Debian 12 has no package of it. It comes from conda-forge, or else from pip.
need_trimesh() {
  local folder=$1 version=4.6.8 conda
  [[ ! -d $folder/trimesh-$version.dist-info ]] || return 0
  echo "dev: installing trimesh $version into $folder" >&2
  rm -rf "$folder" "$folder.env"
  if conda=$(find_conda); then
    "$conda" create --yes --prefix "$folder.env" --override-channels --channel conda-forge python=3.11 "trimesh=$version"
    mkdir "$folder"
    cp -r "$folder.env"/lib/python3.11/site-packages/trimesh{,-$version.dist-info} "$folder"
    rm -rf "$folder.env"
  else
    need python3-pip
    /usr/bin/python3 -m pip install --quiet --no-deps --target "$folder" "trimesh==$version"
  fi >&2 </dev/null
}

# Copies stb's three headers into the folder $1, since conda-forge has no package of them. They come from
# $SSAO_STB_DIR, or else from the system's package, or else from stb's repository at a fixed commit.
add_stb_headers() {
  local destination=$1 folder header
  local url=https://raw.githubusercontent.com/nothings/stb/31c1ad37456438565541f4919958214b6e762fb4
  local -A sha256=(
    [stb_image.h]=594c2fe35d49488b4382dbfaec8f98366defca819d916ac95becf3e75f4200b3
    [stb_image_write.h]=cbd5f0ad7a9cf4468affb36354a1d2338034f2c12473cf1a8e32053cb6914a05
    [stb_easy_font.h]=7b48b52a316477766c0a7a096b33a29bcbd847b6fab4fabd32bb3fdb7cea1a60)
  [[ ! -d $destination ]] || return 0
  folder=${SSAO_STB_DIR:-/usr/include/stb}
  mkdir -p "$destination.partial"
  for header in "${!sha256[@]}"; do
    if [[ -n ${SSAO_STB_DIR-} || -f $folder/$header ]]; then
      cp "$folder/$header" "$destination.partial"
    else
      curl --fail --silent --show-error --location --output "$destination.partial/$header" "$url/$header" &&
        sha256sum --check --quiet <<<"${sha256[$header]}  $destination.partial/$header" >&2
    fi || {
      echo "dev: cannot get $header. Install your system's stb package, or set SSAO_STB_DIR to a folder with stb's headers." >&2
      return 1
    }
  done
  mv "$destination.partial" "$destination"
}

# Makes the environment of the file $1 inside the build folder $2, and puts it on the path. When that file changes,
# the whole build folder is made again, since its objects were compiled against the old libraries.
use_conda() {
  local file=$1 folder=$2
  conda_prefix=$folder/env
  if ! is_conda_environment_current "$file" "$conda_prefix" && find_conda >/dev/null; then
    rm -rf "$folder"
  fi
  # The downloads must run on glibc 2.28, so no package may need a later one.
  CONDA_OVERRIDE_GLIBC=2.28 make_conda_environment "$file" "$conda_prefix"
  export PATH=$conda_prefix/bin:$PATH CC=$conda_prefix/bin/gcc CXX=$conda_prefix/bin/g++ CMAKE_PREFIX_PATH=$conda_prefix
  # Two versions of Mesa that share a shader cache resize its index under each other, which ends in a bus error.
  export MESA_SHADER_CACHE_DIR=${MESA_SHADER_CACHE_DIR:-$folder/mesa-cache}
  add_stb_headers "$conda_prefix/include/stb"
}
