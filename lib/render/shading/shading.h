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

// The last stage: lights the G-buffer, or shows one of its channels, and averages the samples of each pixel.

namespace ssao {

inline constexpr float kNoRange = 1e30F;

/// What either back end needs to know, in view space and model units.
struct Shading {
  Pass pass = Pass::Lit;
  SampleType type = SampleType::Byte;
  glm::ivec2 size{};
  RowRange rows;  ///< Of pixels, from the bottom. On the CPU, the image holds only these.
  int channels = 3;
  int supersample = 1;
  float power = 1;
  bool srgb = true;
  bool transparent = false;
  glm::vec3 background{};  ///< Linear.

  float ambient = 0;
  float shininess = 1;
  glm::vec2 attenuation{};
  std::vector<glm::vec4> lightPositions;  ///< Position, then range.
  std::vector<glm::vec4> lightColours;    ///< Colour, then the strength of the highlight.
  std::optional<glm::vec4> ground;        ///< Centre, then the distance at which it has faded out.

  // Only the cpu device has these.
  bool groundIsShadowCatcher = false;  ///< It shows only its shadow.
  ToneMap toneMap = ToneMap::None;
  bool showsEnvironment = false;  ///< In place of the background.
  float exposure = 1;             ///< A factor, which the ambient and the point lights already have.

  glm::mat4 viewToOutput{1};  ///< For the depth, position and world-normal passes.

  [[nodiscard]] const PassInfo& info() const { return passInfo(pass); }
  [[nodiscard]] bool isLit() const { return info().quantity == PassInfo::Quantity::Light; }

  /// Light as the image shows it. This comes before samples are averaged, or an edge in strong light would be
  /// jagged.
  [[nodiscard]] glm::vec3 toDisplay(const glm::vec3& light) const;

  /// 0 on the frame's border, so that a shadow leaves no edge on a page of the background's colour.
  [[nodiscard]] float borderFade(glm::ivec2 sample) const;

  [[nodiscard]] bool needsOcclusion() const { return info().occlusion != PassInfo::Occlusion::Unused; }
};

/// `power` is the exponent on the filtered occlusion.
Shading prepareShading(const Placement& placement, const Camera& camera, const Settings& settings,
                       double power, Pass pass, SampleType type);

/// The lit and occlusion passes. `occlusion` is null unless the pass needs it.
Image shadeBlinnPhong(const GBuffer& gbuffer, const Image2D<float>* occlusion, const Shading& shading);

/// The passes that show the G-buffer itself. `normalAt` gives others than its own normals, in view space.
Image showChannel(const GBuffer& gbuffer, const Shading& shading,
                  const std::function<glm::vec3(glm::ivec2 sample)>& normalAt = {});

/// The passes of ids, from a G-buffer that has its points.
Image showIds(const GBuffer& gbuffer, const IdLabels& labels, const Shading& shading);

/// From the mean of a pixel's samples, premultiplied by their coverage, to what the image stores.
glm::vec4 finishPixel(glm::vec4 mean, const Shading& shading);

/// The image whose rows `rowAt` fills, on all cores. `y` counts pixels from the bottom.
Image resolveRows(const Shading& shading,
                  const std::function<void(int y, std::span<glm::vec4> pixels)>& rowAt);

/// The image whose pixels `pixelAt` gives from their first samples, on all cores.
Image resolveImage(const Shading& shading, const std::function<glm::vec4(glm::ivec2 corner)>& pixelAt);

}  // namespace ssao
