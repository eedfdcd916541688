// The stages of the GLSL pipeline: the G-buffer, occlusion, the blur and shading. Each function binds the
// inputs of a shader in shaders/ and runs it. An OpenGL context must be current.

#pragma once

#include <map>
#include <vector>

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "render/gl/passes/device_model.h"
#include "render/gl/program.h"
#include "render/gl/tutorial_interface.h"
#include "render/occlusion/params.h"
#include "render/shading/shading.h"

namespace ssao::gl {

/// The number of surfaces along each view ray that depth peeling records for gtao.
inline constexpr int kDepthLayers = 6;

/// The first texture unit that GBuffer::useProgram() leaves free.
inline constexpr int kFirstFreeUnit = 3;

/// The G-buffer on the OpenGL device. shaders/gbuffer.glsl reads it.
struct GBuffer {
  Lens lens;
  int guard = 0;  ///< The guard band: the textures extend this many pixels beyond each edge of the frame.
  Texture depth;
  Texture normal;              ///< The view-space normal, in an octahedral encoding.
  Texture albedo;              ///< The albedo's square root, with a SurfaceKind in alpha. It may be empty.
  glm::vec3 constantAlbedo{};  ///< The albedo of every pixel, if `albedo` is empty.
  bool showsModel = false;
  double sceneScale = 1;    ///< Model units per scene unit.
  glm::dvec2 clipPlanes{};  ///< The depths of the near and the far plane, in model units.

  /// For gtao, the depths of the first surface, the one behind it, and so on. A back face's depth is negated.
  std::vector<Texture> layers = {};

  /// The textures for tutorial-style shaders. Each is derived from the others when it is first needed.
  mutable std::map<TutorialInput, Texture> tutorialTextures = {};

  /// Makes current the variant of a fragment shader that suits this G-buffer, and binds the G-buffer to
  /// texture units 0 to 2.
  const Program& useProgram(ProgramCache& programs, const std::string& fragment, Defines defines) const;
};

/// Draws the model and the ground into a new G-buffer, with geometry.vert and geometry.frag.
GBuffer rasterise(ProgramCache& programs, const Model& model, const DeviceModel& deviceModel,
                  const GeometryParams& params);

/// Copies a G-buffer to CPU memory, without its guard band.
ssao::GBuffer download(const GBuffer& gbuffer);

/// Runs ssao.frag, and returns a float texture of each pixel's unblurred visibility. 1 is unoccluded.
Texture ssao(ProgramCache& programs, const GBuffer& gbuffer, const OcclusionParams& params);

/// Runs gtao.frag, and returns a float texture of each pixel's unblurred visibility. 1 is unoccluded. The
/// G-buffer must have its depth layers.
Texture gtao(ProgramCache& programs, const GBuffer& gbuffer, const OcclusionParams& params);

/// Returns `raw` with the pattern of the noise tile blurred away. `kind` must be
/// Bilateral or Box.
Texture blur(ProgramCache& programs, const GBuffer& gbuffer, const Texture& raw, Blur kind,
             const OcclusionParams& params);

/// Runs a user's occlusion or blur shader that is written to the interface of LearnOpenGL's chapter, and
/// returns its result. `raw` is the occlusion for a blur, and is empty for the occlusion shader itself.
Texture runTutorialShader(ProgramCache& programs, const std::string& shader, const GBuffer& gbuffer,
                          const OcclusionParams& params, const Texture& raw);

/// Runs lighting.frag or channels.frag, and reads back the final image. `occlusion` is empty if the pass does
/// not need it.
Image shade(ProgramCache& programs, const GBuffer& gbuffer, const Texture& occlusion, const Shading& shading);

}  // namespace ssao::gl
