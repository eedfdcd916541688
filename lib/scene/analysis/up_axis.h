#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Y or Z: the format's convention, unless the model plainly stands on the other axis.
UpAxis guessUpAxis(const Model& model);

}  // namespace ssao
