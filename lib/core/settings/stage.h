// The stages of the pipeline, as far as the settings table needs to tell them apart.
#pragma once

namespace ssao {

/// The first stage that must run again when a setting changes. A sweep orders its cells by this, so that
/// neighbouring cells share the earlier stages.
enum class Stage {
  Load,       ///< The model is read from its file.
  View,       ///< The G-buffer is drawn, because the camera or the visible surfaces have changed.
  Raster,     ///< The G-buffer is drawn, because the same view is sampled differently.
  Occlusion,  ///< The occlusion is computed.
  Blur,       ///< The occlusion is filtered.
  Shading,    ///< The samples are lit and resolved to pixels.
};

}  // namespace ssao
