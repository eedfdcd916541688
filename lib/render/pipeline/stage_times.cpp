#include "render/pipeline/stage_times.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace ssao {

Json toJson(const StageTimes& times) {
  Json object;
  for (const auto& [name, stage] : kStageNames)
    object[std::string(name)] = std::round(times.*stage * 100) / 100;
  return object;
}

}  // namespace ssao
