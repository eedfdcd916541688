# Open Image Denoise, for --denoiser oidn in a build on Debian. `./dev denoiser` installs it into build/denoise.
name: ssao-render-denoiser
channels:
  - conda-forge
  - nodefaults
dependencies:
  - openimagedenoise=2.5
