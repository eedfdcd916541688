#include "formats/format.h"

#include "formats/obj/obj.h"

namespace ssao {

std::span<const Format> formats() {
  static const std::vector<Format> kFormats = {objFormat()};
  return kFormats;
}

}  // namespace ssao
