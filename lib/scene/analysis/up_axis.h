// Guesses a model's up axis from its shape, for --up guess.
#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Returns Y or Z: the model's conventional up axis, unless its shape clearly stands on the other one.
UpAxis guessUpAxis(const Model& model);

}  // namespace ssao
