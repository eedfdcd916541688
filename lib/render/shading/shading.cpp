#include "render/shading/shading.h"

#include "render/shading/display-inl.h"

namespace ssao {

HWY_ATTR glm::vec3 Shading::toDisplay(const glm::vec3& light) const {
  return firstLane(HWY_NAMESPACE::toDisplayLanes(*this, HWY_NAMESPACE::splat(light)));
}

HWY_ATTR float Shading::borderFade(glm::ivec2 sample) const {
  return hwy::HWY_NAMESPACE::GetLane(HWY_NAMESPACE::borderFadeLanes(*this, sample));
}

}  // namespace ssao
