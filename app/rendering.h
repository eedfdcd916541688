// The flags and the set-up that are common to the commands that render or bake.
#pragma once

#include "arguments.h"
#include "console.h"
#include "engine/engine.h"
#include "workflows/batch/cell_runner.h"

namespace ssao::app {

Flag threadsFlag();

/// Returns the flags of all render settings, --device, --threads and the global flags.
std::vector<Flag> renderingFlags();

/// Returns the flags of a command that accepts folders of models.
std::vector<Flag> folderFlags();

/// Returns the flag --combine, which combineIfAsked() applies.
std::vector<Flag> combineFlags();

/// Limits the program's threads, and those of llvmpipe, to what --threads and the system allow. Call it
/// before any parallel work starts.
void applyThreadLimit(const Arguments& arguments, Console& console);

/// Builds the engine's options from --device. Unless --verbose is given, the driver's
/// messages are hidden while it starts.
EngineOptions engineOptions(const Arguments& arguments, Console& console);

/// Builds the options of a sweep or of `views` from --shard, --resume and --config. `unit` is the plural noun
/// for what the progress bar counts, such as "cells".
RunOptions runOptions(const Arguments& arguments, Console& console, const char* unit);

/// Returns a callback that prints each message as a warning on `console`.
WarningSink makeWarningSink(Console& console);

/// Returns a callback that prints each message as a note on `console`.
WarningSink makeNoteSink(Console& console);

}  // namespace ssao::app
