// The FBX reader. It shares a helper process with the COLLADA reader, but does not use Assimp.
#pragma once

#include <optional>

#include "formats/exchange/protocol.h"

namespace ssao::helper::fbx {

/// Reads an FBX file into a scene whose lengths are in metres. Throws InputError.
/// If the file has the animation `clip`, the scene has a rig for it.
protocol::Scene read(std::string_view bytes, std::optional<std::string_view> clip);

}  // namespace ssao::helper::fbx
