#pragma once

#include "arguments.h"
#include "console.h"
#include "engine/engine.h"
#include "workflows/batch/cell_runner.h"

// What the commands that render share.

namespace ssao::app {

Flag threadsFlag();

/// The settings, and the flags for the device and the threads, and the common ones.
std::vector<Flag> renderingFlags();

/// For the commands that take folders of models.
std::vector<Flag> folderFlags();

/// Applies --threads and the system's limits, to llvmpipe too. Call it before any parallel work.
void applyThreadLimit(const Arguments& arguments, Console& console);

EngineOptions engineOptions(const Arguments& arguments, Console& console);

/// From --shard, --resume and --config. `unit` is the plural of what the progress counts.
RunOptions runOptions(const Arguments& arguments, Console& console, const char* unit);

WarningSink makeWarningSink(Console& console);
WarningSink makeNoteSink(Console& console);

}  // namespace ssao::app
