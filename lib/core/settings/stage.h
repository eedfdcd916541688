#pragma once

namespace ssao {

/// The first stage that a change of the setting makes run again. Sweeps order their cells by it.
enum class Stage {
  Load,
  View,
  Raster,  ///< Changes how the view is sampled, but not what it shows.
  Occlusion,
  Blur,
  Shading,
};

}  // namespace ssao
