# The path tracer that `./dev bench paths` compares with. It installs this into build/bench/ospray.
name: ssao-render-ospray
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python
  - numpy
  - ospray=3.2
