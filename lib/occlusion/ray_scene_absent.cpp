// Takes the place of ray_scene_embree.cpp where there is no Embree. No RayScene can then be made.

#include "occlusion/ray_scene.h"
#include "ssao/error.h"

namespace ssao {

struct RayScene::State {};

void RayScene::checkAvailable() {
  throw UsageError(
      "--method rays and --score need Embree, and this ssao-render was built without it; install Embree "
      "(libembree-dev) and build again, or use --method gtao");
}

RayScene::RayScene(const Model& /*model*/, const std::optional<GroundQuad>& /*ground*/) {
  checkAvailable();
}

RayScene::~RayScene() = default;

RayScene::Hits RayScene::firstHits(const RayBatch& /*rays*/) const {
  return {};
}

std::uint32_t RayScene::blocked(const RayBatch& /*rays*/) const {
  return 0;
}

}  // namespace ssao
