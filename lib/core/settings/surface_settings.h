// The settings that change which surfaces are drawn, and in what colour. They are part of a G-buffer's cache
// key. The rasteriser and the ray tracers include this header instead of settings.h, so that adding another
// kind of setting does not recompile them.
#pragma once

#include "core/settings/values.h"

namespace ssao {

struct SurfaceSettings {
  bool ground = false;
  Cull cull = Cull::None;
  Triple color{0.95, 0.95, 0.95};  ///< The linear albedo of surfaces that have no material.
  TextureFilter textureFilter = TextureFilter::Trilinear;
  bool operator==(const SurfaceSettings&) const = default;
};

}  // namespace ssao
