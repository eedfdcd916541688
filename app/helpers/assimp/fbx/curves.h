// Decodes the keyframes of FBX's animation curves, in the forms of versions 7 and 6.
#pragma once

#include "helpers/assimp/fbx/records.h"
#include "scene/animation/rig.h"

namespace ssao::helper::fbx {

/// Converts the file's times to seconds from the start of a clip.
struct ClipClock {
  double startTicks = 0;
  double ticksPerSecond = 1;

  [[nodiscard]] double toSeconds(double ticks) const { return (ticks - startTicks) / ticksPerSecond; }
};

/// Returns the keyframes of an AnimationCurve of version 7, or of a Channel of version 6. Throws InputError
/// if they are damaged or out of order.
std::vector<Keyframe> readKeyframes(const Record& curve, const ClipClock& clock);

}  // namespace ssao::helper::fbx
