// Finds the animation clips of an FBX file, and the curves in each. Version 7 calls a clip a stack, and
// version 6 a take.
#pragma once

#include "helpers/assimp/fbx/curves.h"
#include "helpers/assimp/fbx/document.h"
#include "scene/animation/clip_info.h"

namespace ssao::helper::fbx {

/// One curve of a clip, which has not been decoded yet.
struct Track {
  const Object* object;
  std::string_view property;  ///< It has version 7's name, such as "Lcl Rotation".
  std::uint32_t component;
  const Record* curve;  ///< Null if the clip holds the property at `constant`.
  double constant;
  bool isInBaseLayer = true;
};

struct Clip {
  ClipInfo info;
  ClipClock clock;
  std::vector<Track> tracks;
};

/// Returns the clips that animate anything, in the file's order.
std::vector<Clip> findClips(const Document& document);

}  // namespace ssao::helper::fbx
