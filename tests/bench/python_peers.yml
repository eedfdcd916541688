# The renderers that `./dev bench python` compares the package with. It installs them into build/bench/peers.
name: ssao-render-peers
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - numpy
  - mujoco-python=3.3
  - vtk=9.6
  - open3d=0.19
  - mesalib
