#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::fbx {

/// In metres. Throws Refusal.
handover::Scene read(std::string_view bytes);

}  // namespace ssao::helper::fbx
