#include "render/shading/shading.h"

#include "render/shading/display-inl.h"

namespace ssao {

HWY_ATTR glm::vec3 Shading::displayed(const glm::vec3& light) const {
  return firstOf(HWY_NAMESPACE::displayed(*this, HWY_NAMESPACE::inAll(light)));
}

HWY_ATTR float Shading::awayFromBorder(glm::ivec2 sample) const {
  return hwy::HWY_NAMESPACE::GetLane(HWY_NAMESPACE::awayFromBorder(*this, sample));
}

}  // namespace ssao
