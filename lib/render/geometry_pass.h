#pragma once

#include "occlusion/gbuffer.h"
#include "render/camera.h"
#include "render/device_model.h"

namespace ssao {

/// All that a G-buffer depends on besides the model.
struct GeometryParams {
  Camera camera;
  SurfaceSettings surface;
  int guard = 0;
  int layers = 0;
  bool operator==(const GeometryParams&) const = default;
};

GBuffer rasterise(gl::Programs& programs, const Model& model, const DeviceModel& onDevice,
                  const GeometryParams& params);

}  // namespace ssao
