#include "render/frame/view.h"

#include "scene/model/compose.h"

namespace ssao {

std::shared_ptr<const Model> addGround(const Model& model, const std::optional<Ground>& ground) {
  if (ground) return withGround(model, ground->corners, ground->normal, kGroundAlbedo);
  return {std::shared_ptr<const Model>(), &model};
}

}  // namespace ssao
