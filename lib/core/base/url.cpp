#include "core/base/url.h"

#include <charconv>

namespace ssao {

std::string decodePercentEscapes(std::string_view name) {
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i) {
    unsigned char byte = 0;
    const char* digits = name.data() + i + 1;
    const bool escaped = name[i] == '%' && i + 2 < name.size() &&
                         std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    plain += escaped ? static_cast<char>(byte) : name[i];
    if (escaped) i += 2;
  }
  return plain;
}

}  // namespace ssao
