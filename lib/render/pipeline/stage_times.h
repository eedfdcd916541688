// The time that each stage of a run took, which --verbose and --json report.
#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "core/base/json.h"

namespace ssao {

/// Wall-clock times in milliseconds. Stages can overlap, so their sum can exceed the time of the run.
struct StageTimes {
  double context = 0;  ///< The time to start the device.
  double load = 0;
  double geometry = 0;
  double occlusion = 0;
  double blur = 0;
  double lighting = 0;
  double write = 0;
};

inline constexpr std::array<std::pair<std::string_view, double StageTimes::*>, 7> kStageNames = {{
    {"context", &StageTimes::context},
    {"load", &StageTimes::load},
    {"geometry", &StageTimes::geometry},
    {"occlusion", &StageTimes::occlusion},
    {"blur", &StageTimes::blur},
    {"lighting", &StageTimes::lighting},
    {"write", &StageTimes::write},
}};

inline StageTimes& operator+=(StageTimes& total, const StageTimes& more) {
  for (const auto& [name, stage] : kStageNames) total.*stage += more.*stage;
  return total;
}

/// Returns the times as an object with a key for each stage, rounded to hundredths of a millisecond.
Json toJson(const StageTimes& times);

}  // namespace ssao
