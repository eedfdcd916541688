#pragma once

#include <memory>

#include "arguments.h"
#include "batch/items.h"
#include "console.h"

// What the commands that render share.

namespace ssao::app {

/// The settings, and the flags for the device and the threads, and the common ones.
std::vector<Flag> renderingFlags();

/// Applies --threads, to llvmpipe too. Call it before any parallel work.
void applyThreadLimit(const Arguments& arguments);

std::unique_ptr<Pipeline> startPipeline(const Arguments& arguments, Console& console);

WarningSink warningsTo(Console& console);

}  // namespace ssao::app
