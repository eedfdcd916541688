#pragma once

#include <memory>
#include <variant>

#include "gl/passes/passes.h"
#include "mesh/sampling.h"
#include "occlusion/rays/directional.h"
#include "render/kept.h"
#include "render/plan.h"
#include "render/rendering.h"
#include "trace/visibility.h"

namespace ssao {

/// Where the stages of one picture run.
struct Route {
  gl::Programs* programs =
      nullptr;                     ///< Of the EGL device, whose context is current; null for the cpu device.
  int maxSize = 0;                 ///< Of that device's textures.
  Backend backend = Backend::Cpu;  ///< Of the occlusion and its filter: Gl or Cpu.
  std::shared_ptr<const Environment> environment = {};  ///< The one that the settings name.
};

/// The flag for which only the cpu device can light a picture, if there is one.
std::optional<std::string> needForStudio(const Settings& settings);

/// The stages from a model to an image. Each names the results that it reads, and is run again only if one of
/// those has gone, or its own parameters have changed.
class Stages {
 public:
  Stages() = default;
  Stages(const Stages&) = delete;
  Stages& operator=(const Stages&) = delete;
  ~Stages() { model_.drop(); }

  /// With `fairCosts`, a stage that had to compile a shader runs twice, and its cost is that of the second
  /// run.
  Rendering render(const std::shared_ptr<const Model>& model, const Plan& plan, const Route& route, Pass pass,
                   SampleType type, bool fairCosts);

 private:
  class Run;

  /// Occlusion values where their back end left them; the CPU's are uploaded when first needed.
  struct OcclusionMap {
    Plane<float> host;
    gl::Texture texture;
  };

  using Nothing = std::monostate;

  Kept<const Model*, std::shared_ptr<const Model>> model_;
  Kept<Nothing, gl::DeviceModel> deviceModel_;
  Kept<std::optional<Ground>, std::unique_ptr<RayScene>> rayScene_;
  Kept<Nothing, Mipmaps> mipmaps_;
  Kept<Cull, Occluders> occluders_;
  Kept<GeometryParams, gl::GBuffer> rasterised_;
  Kept<std::optional<GeometryParams>, GBuffer> gbuffer_;  ///< Rasterised with these, or else read back.
  Kept<std::pair<OcclusionParams, Backend>, OcclusionMap> raw_;
  Kept<Blur, OcclusionMap> filtered_;
  Kept<std::pair<SkyParams, int>, Directional> directional_;
  Kept<std::pair<Blur, int>, Directional> filteredDirectional_;
  Kept<std::vector<glm::vec3>, Plane<std::uint64_t>> hiddenLights_;
};

}  // namespace ssao
