// Checks an OpenGL device against the cpu device, for `ssao-render devices --test`.
#pragma once

#include "engine/engine.h"
#include "ssao/compare.h"

namespace ssao {

struct SelfTestResult {
  std::string name;
  std::optional<Comparison> comparison =
      {};  ///< At the default tolerance. There is none if the device failed.
  std::string failure = {};
};

/// Renders a built-in scene in several ways that together use every shader but those of gtao, and compares
/// each picture with the cpu device's. `options` name the device. It needs Embree.
std::vector<SelfTestResult> runSelfTest(const EngineOptions& options);

}  // namespace ssao
