// Replaces ray_scene_embree.cpp in builds without Embree. Constructing a RayScene then throws.

#include <stdexcept>

#include "render/trace/ray_scene.h"

namespace ssao {

struct RayScene::State {};

std::optional<std::string> RayScene::version() {
  return std::nullopt;
}

void RayScene::dropSharedBvhs() {}

RayScene::RayScene(const Model& model) : model_(model) {
  throw std::logic_error("this ssao-render was built without Embree");
}

RayScene::~RayScene() = default;

RayHits RayScene::firstHits(const RayBatch& /*rays*/, const HitFilter& /*stops*/) const {
  return {};
}

std::uint32_t RayScene::findOccluded(const RayBatch& /*rays*/, const HitFilter& /*stops*/) const {
  return 0;
}

RayHit RayScene::firstHit(const Ray& /*ray*/, const HitFilter& /*stops*/) const {
  return {};
}

bool RayScene::isOccluded(const Ray& /*ray*/, const HitFilter& /*stops*/) const {
  return false;
}

}  // namespace ssao
