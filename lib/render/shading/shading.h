// The last stage of rendering: it lights the G-buffer or shows one of its channels, and resolves each pixel's
// samples into the output image.

#pragma once

#include <functional>
#include <glm/mat4x4.hpp>
#include <optional>
#include <span>
#include <vector>

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "scene/model/id_labels.h"
#include "scene/model/model.h"
#include "ssao/image.h"

namespace ssao {

/// The range of a point light that reaches everywhere.
inline constexpr float kNoRange = 1e30F;

/// The parameters of the shading stage, for both the GLSL and the C++ back end. Positions are in view space,
/// and lengths are in model units.
struct Shading {
  Pass pass = Pass::Lit;
  SampleType type = SampleType::Byte;
  glm::ivec2 size{};  ///< The size of the whole image, in pixels.
  RowRange rows;      ///< The pixel rows to shade, from the bottom. In C++, the result has only these rows.
  int channels = 3;
  int supersample = 1;
  float power = 1;  ///< The exponent applied to the filtered occlusion.
  bool srgb = true;
  bool transparent = false;
  glm::vec3 background{};  ///< A linear colour.

  float ambient = 0;
  float shininess = 1;
  glm::vec2 attenuation{};                ///< The linear and quadratic falloff of point lights.
  std::vector<glm::vec4> lightPositions;  ///< The position in xyz, and the range in w.
  std::vector<glm::vec4> lightColours;    ///< The colour in rgb, and the highlight's strength in a.
  std::size_t firstSun = SIZE_MAX;        ///< The lights from this index on are directional.
  std::optional<glm::vec4> ground;        ///< The centre in xyz, and the radius of its fade in w.

  // Only the cpu device supports the next four members.
  bool groundIsShadowCatcher = false;  ///< Whether the ground shows only the shadow on it.
  ToneMap toneMap = ToneMap::None;
  bool showsEnvironment = false;  ///< Whether the environment map replaces the background.
  float exposure = 1;             ///< A linear factor, already applied to `ambient` and `lightColours`.

  glm::mat4 viewToOutput{1};  ///< Transforms values for the depth, position and world-normal passes.

  [[nodiscard]] const PassInfo& info() const { return passInfo(pass); }
  [[nodiscard]] bool isLit() const { return info().quantity == PassInfo::Quantity::Light; }

  /// Applies the tone map to linear light, or clamps it for 8-bit output. Call it before averaging samples,
  /// or brightly lit edges will be jagged.
  [[nodiscard]] glm::vec3 toDisplay(const glm::vec3& light) const;

  /// Returns a factor that falls from 1 to 0 at the frame's border. It fades the ground's shadow, so that the
  /// picture shows no edge on a page of the background's colour.
  [[nodiscard]] float borderFade(glm::ivec2 sample) const;

  [[nodiscard]] bool needsOcclusion() const { return info().occlusion != PassInfo::Occlusion::Unused; }
};

/// Builds the shading parameters for one pass. `power` is the exponent applied to the filtered occlusion.
Shading prepareShading(const Placement& placement, const Camera& camera, const Settings& settings,
                       double power, Pass pass, SampleType type);

/// Renders a lit pass with Blinn-Phong lighting, or an occlusion pass. `occlusion` is null unless the pass
/// needs it.
Image shadeBlinnPhong(const GBuffer& gbuffer, const Image2D<float>* occlusion, const Shading& shading);

/// Renders a pass that shows a channel of the G-buffer. If `normalAt` is given, its view-space normals
/// replace those of the G-buffer.
Image showChannel(const GBuffer& gbuffer, const Shading& shading,
                  const std::function<glm::vec3(glm::ivec2 sample)>& normalAt = {});

/// Renders an ID pass. The G-buffer must store its triangle hits.
Image showIds(const GBuffer& gbuffer, const IdLabels& labels, const Shading& shading);

/// Renders the uv pass. The G-buffer must store its triangle hits.
Image showUvs(const GBuffer& gbuffer, const Model& model, const Shading& shading);

/// Converts the premultiplied mean of a pixel's samples to the value that the image stores. It adds the
/// background and, for 8-bit images, applies straight alpha and the sRGB curve.
glm::vec4 finishPixel(glm::vec4 mean, const Shading& shading);

/// Builds the output image by calling `rowAt` for each row, in parallel. `y` counts pixels from the bottom.
Image resolveRows(const Shading& shading,
                  const std::function<void(int y, std::span<glm::vec4> pixels)>& rowAt);

/// Builds the output image by calling `pixelAt` with the first sample of each pixel, in parallel.
Image resolveImage(const Shading& shading, const std::function<glm::vec4(glm::ivec2 corner)>& pixelAt);

}  // namespace ssao
