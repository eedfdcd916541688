#pragma once

#include "render/pipeline/stages.h"

namespace ssao {

/// Follows the plan's route, and reuses what the cache has.
Rendering renderPicture(StageCache& cache, const std::shared_ptr<const Model>& model, const Plan& plan,
                        Pass pass, SampleType type, const RenderContext& context);

// One for each Shader.
Image renderWithGlsl(Stages& stages, const Shading& shading);
Image renderBlinnPhong(Stages& stages, const Shading& shading);
Image renderPbr(Stages& stages, const Shading& shading);
Image renderGBufferChannel(Stages& stages, const Shading& shading);
Image renderIds(Stages& stages, const Shading& shading);
Image renderBentNormals(Stages& stages, const Shading& shading);
Image renderPathTraced(Stages& stages, const Shading& shading);
Image renderMaterialChannel(Stages& stages, const Shading& shading);

/// The panorama as it stands for this camera.
OrientedEnvironment orientEnvironment(const Stages& stages);

}  // namespace ssao
