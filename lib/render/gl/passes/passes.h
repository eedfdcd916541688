#pragma once

#include <vector>

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "render/gl/passes/device_model.h"
#include "render/gl/program.h"
#include "render/occlusion/params.h"
#include "render/shading/shading.h"

// The GLSL pipeline. A context must be current.

namespace ssao::gl {

/// How many surfaces gtao looks at along each line of sight.
inline constexpr int kDepthLayers = 6;

/// The first texture unit that GBuffer::useProgram() leaves free.
inline constexpr int kFirstFreeUnit = 3;

/// The textures reach `guard` pixels beyond the lens's frame on every side.
struct GBuffer {
  Lens lens;
  int guard = 0;
  Texture depth;
  Texture normal;  ///< In view space, on an octahedron.
  Texture albedo;  ///< Square roots, with alpha 0 on the ground. Absent if all is `constantAlbedo`.
  glm::vec3 constantAlbedo{};
  bool showsModel = false;

  /// For gtao: the depths of the first surface, the one behind it, and so on; negative for a back face.
  std::vector<Texture> layers = {};

  /// Puts into use the variant of a fragment shader that suits this G-buffer, and binds it to units 0 to 2.
  const Program& useProgram(ProgramCache& programs, const std::string& fragment, Defines defines) const;
};

GBuffer rasterise(ProgramCache& programs, const Model& model, const DeviceModel& deviceModel,
                  const GeometryParams& params);

/// Without its guard band.
ssao::GBuffer download(const GBuffer& gbuffer);

// Each of these three gives a float texture of the frame's size, in which 1 is open.

Texture ssao(ProgramCache& programs, const GBuffer& gbuffer, const OcclusionParams& params);

Texture gtao(ProgramCache& programs, const GBuffer& gbuffer, const OcclusionParams& params);

/// `kind` is Bilateral or Box.
Texture blur(ProgramCache& programs, const GBuffer& gbuffer, const Texture& raw, Blur kind, int noiseSize);

/// `occlusion` is absent unless the pass needs it.
Image shade(ProgramCache& programs, const GBuffer& gbuffer, const Texture& occlusion, const Shading& shading);

}  // namespace ssao::gl
