#pragma once

#include "render/pipeline/stages.h"

namespace ssao {

/// Follows the plan's route, and reuses what the cache has.
Rendering makePicture(StageCache& cache, const std::shared_ptr<const Model>& model, const Plan& plan,
                      Pass pass, SampleType type, const Workshop& workshop);

// One for each Shader.
Image glslPicture(Stages& stages, const Shading& shading);
Image blinnPhongPicture(Stages& stages, const Shading& shading);
Image pbrPicture(Stages& stages, const Shading& shading);
Image channelPicture(Stages& stages, const Shading& shading);
Image idPicture(Stages& stages, const Shading& shading);
Image bentNormalPicture(Stages& stages, const Shading& shading);
Image pathPicture(Stages& stages, const Shading& shading);
Image materialPicture(Stages& stages, const Shading& shading);

/// The panorama as it stands for this camera.
Sky skyOf(const Stages& stages);

}  // namespace ssao
