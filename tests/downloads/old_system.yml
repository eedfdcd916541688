# The C++ runtime of RHEL 8. With the glibc 2.28 of the build's sysroot, it makes the oldest system that the
# downloads must run on.
name: ssao-render-old-system
channels:
  - conda-forge
  - nodefaults
dependencies:
  - libgcc-ng=8
  - libstdcxx-ng=8
