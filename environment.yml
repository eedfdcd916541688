# The compiler and the libraries from conda-forge, for a Linux that is not Debian. `./dev --conda` installs
# them into build-conda/env, and adds stb's headers, which conda-forge does not have: see docs/guides/building.md.
name: ssao-render
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The toolchain. With this sysroot, the program runs on any system with glibc 2.28 or later.
  - gcc=14
  - gxx=14
  - binutils
  - sysroot_linux-64=2.28
  - cmake>=3.22
  - curl
  - ninja
  - pkg-config
  - python>=3.9
  # The library and the program.
  - cli11
  - draco
  - eigen
  - embree=4
  - epoxy
  - expat
  - fmt
  - giflib
  - glm
  - isa-l
  - libhwy
  - libiconv
  - libtiff
  - libwebp-base
  - libzip
  - meshoptimizer
  - nlohmann_json
  - openexr
  - openimagedenoise=2.5
  - tbb-devel
  - tinyobjloader
  - tomlplusplus
  - xxhash
  # EGL, and Mesa's software OpenGL for a machine that has no driver of its own.
  - libegl-devel
  - libopengl
  - mesalib
  # The programs that read FBX, COLLADA and STEP.
  - assimp
  - occt=*=novtk*
  - pugixml
  - zlib
  # Making and checking the wheels and the archives.
  - auditwheel
  - patchelf
  - pip
  - py-lief>=0.17
  - twine
  # The tests.
  - gmock
  - gtest
  - rapidcheck
  - xorg-libx11
  - xorg-xorgproto
  - distributed
  - mypy
  - nodejs
  - numpy
  - pillow
  - pytest
  - time
