// The settings that change which surfaces are drawn, and in what colour. They are part of a G-buffer's
// cache key, so the rasteriser and the ray tracers include this header, and not settings.h.
#pragma once

#include "core/settings/values.h"

namespace ssao {

struct SurfaceSettings {
  bool ground = false;
  Cull cull = Cull::None;
  Triple color{0.95, 0.95, 0.95};
  TextureFilter textureFilter = TextureFilter::Trilinear;
  bool operator==(const SurfaceSettings&) const = default;
};

}  // namespace ssao
