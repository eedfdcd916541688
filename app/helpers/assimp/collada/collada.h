#pragma once

#include "formats/exchange/protocol.h"

namespace ssao::helper::collada {

/// In metres. Throws Refusal.
handover::Scene read(std::string_view text);

}  // namespace ssao::helper::collada
